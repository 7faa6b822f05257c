//! Moves texels between the caller's memory and a texture.

use bytemuck::{NoUninit, Pod};

use super::{Area, Held, TextureRegion, TextureView};
use crate::Result;
use crate::error::{ensure, zeroed};

/// Checks that `length` bytes hold every row of an area, when they start `stride` bytes apart.
fn check_stride(area: &Area, length: usize, stride: usize) -> Result<()> {
    let rows = area.row_count();
    let row_bytes = area.row_bytes();
    ensure!(
        stride >= row_bytes && stride.saturating_mul(rows - 1).saturating_add(row_bytes) <= length,
        Resource,
        "{rows} rows of {row_bytes} bytes do not fit {length} bytes with a stride of {stride}"
    );
    Ok(())
}

impl TextureView {
    /// Replaces the view's first mip level with tightly packed texels, or blocks, of its format:
    /// rows from the top, then samples, then layers.
    pub fn write<T: NoUninit>(&self, texels: &[T]) -> Result<()> {
        let given = size_of_val(texels);
        let needed = self.packed_size()?;
        ensure!(
            given == needed,
            Resource,
            "the texels take {needed} bytes, but {given} were given"
        );
        self.write_from(texels, self.area()?.row_bytes())
    }

    /// Writes from the caller's memory, where rows start `stride` bytes apart.
    pub fn write_from<T: NoUninit>(&self, texels: &[T], stride: usize) -> Result<()> {
        let data: &[u8] = bytemuck::cast_slice(texels);
        let area = self.area()?;
        check_stride(&area, data.len(), stride)?;
        let _held = Held::new([area.claim(true)]);
        let rows = area.rows_to_write()?;
        for row in 0..area.row_count() {
            rows.write(row, &data[row * stride..][..area.row_bytes()]);
        }
        Ok(())
    }

    /// The view's first mip level, packed as [`Self::write`] takes it.
    pub fn read(&self) -> Result<Vec<u8>> {
        let mut data = zeroed(self.packed_size()?)?;
        self.read_into::<u8>(&mut data, self.area()?.row_bytes())?;
        Ok(data)
    }

    /// Reads into the caller's memory, where rows start `stride` bytes apart. What lies between
    /// them is left alone.
    pub fn read_into<T: Pod>(&self, texels: &mut [T], stride: usize) -> Result<()> {
        let data: &mut [u8] = bytemuck::cast_slice_mut(texels);
        let area = self.area()?;
        check_stride(&area, data.len(), stride)?;
        let _held = Held::new([area.claim(false)]);
        let rows = area.rows()?;
        for row in 0..area.row_count() {
            rows.read(row, &mut data[row * stride..][..area.row_bytes()]);
        }
        Ok(())
    }

    /// The bytes that [`Self::write`] takes and [`Self::read`] gives.
    pub fn packed_size(&self) -> Result<usize> {
        let area = self.area()?;
        Ok(area.row_count() * area.row_bytes())
    }

    /// Its first mip level.
    pub(crate) fn area(&self) -> Result<Area> {
        TextureRegion::from(self).resolve()
    }
}
