//! Every way of reading a texture.

use quadrille::Format;
use quadrille::ir::Dimension;

use super::super::resources::DIMENSIONS;
use super::*;

fn is_filtered(dimension: Dimension) -> bool {
    dimension != Dimension::Buffer && !dimension.is_multisampled()
}

fn is_comparable(dimension: Dimension, format: Format) -> bool {
    let others = [Format::R32Float, Format::R16Unorm, Format::Rgba16Float];
    dimension != Dimension::D3 && (format.has_depth() || others.contains(&format))
}

impl Writer<'_, '_> {
    pub(super) fn texture_read(&mut self, ty: Type, depth: u32) -> String {
        let (value, own) = match self.dice().below(12) {
            0..=5 => self.sample(depth),
            6 | 7 => self.gather(depth),
            8..=10 => self.load(),
            _ => self.query(depth),
        };
        self.reshape(&value, own, ty)
    }

    fn texture(&mut self, suits: impl Fn(Dimension, Format) -> bool) -> Texture {
        let known = self.scene.dice.find(&self.textures, |it| suits(it.dimension, it.format));
        if let Some(texture) = known.filter(|_| !self.dice().one_in(3)) {
            return texture;
        }
        let texture = self.scene.texture(suits);
        let Texture { name, dimension, format } = &texture;
        if self.textures.iter().all(|other| other.name != *name) {
            let (_, kind, _) = DIMENSIONS.iter().find(|it| it.0 == *dimension).unwrap();
            let scalar = scalar(format.name());
            emit!(self.declarations, "{kind} {name}: {scalar} @t{};", self.slot(name));
            self.textures.push(texture.clone());
        }
        texture
    }

    /// Floats that usually vary smoothly, at any rate from magnifying to far below the last level.
    fn coordinate(&mut self, width: u8, depth: u32) -> String {
        let ty = Scalar::F32.vector(width);
        match self.read(ty).filter(|_| !self.is_uniform && !self.dice().one_in(4)) {
            Some(value) => {
                let scale = self.dice().pick(&["1", "2", "0.125", "0.03", "-9.7", "0.5"]);
                format!("{value} * {scale} - {}", self.dice().pick(&["0", "0.5", "1.25"]))
            }
            None => self.expression(ty, depth),
        }
    }

    /// The texture, a new sampler, the coordinate and the reference.
    fn lookup(&mut self, texture: &Texture, width: u8, compares: bool, depth: u32) -> String {
        let sampler = self.scene.sampler(compares);
        let comparison = if compares { " comparison" } else { "" };
        emit!(self.declarations, "sampler {sampler} @s{}{comparison};", self.slot(&sampler));
        let reference = compares.then(|| format!(", reference = {}", self.leaf(Type::F32)));
        let coordinate = self.coordinate(width, depth);
        format!("{}, {sampler}, {coordinate}{}", texture.name, reference.unwrap_or_default())
    }

    fn sample(&mut self, depth: u32) -> (String, Type) {
        let compares = self.dice().one_in(5);
        let texture = self.texture(|dimension, format| {
            is_filtered(dimension) && (!compares || is_comparable(dimension, format))
        });
        let Texture { dimension, format, .. } = texture;
        let mut arguments = self.lookup(&texture, dimension.coordinates(), compares, depth);
        let has_quads = self.stage == StageKind::Pixel;
        match self.dice().below(6) {
            0..=2 if has_quads => {}
            3 if has_quads => arguments += &format!(", bias = {}", self.leaf(Type::F32)),
            4 => {
                let [x, y] = [(); 2].map(|()| self.coordinate(dimension.axes(), 0));
                arguments += &format!(", gradients = ({x}, {y})");
            }
            _ => arguments += &format!(", level = {}", self.leaf(Type::F32)),
        }
        if !dimension.is_cube() && self.dice().one_in(4) {
            let texels: Vec<_> =
                (0..dimension.axes()).map(|_| self.dice().between(-8, 7).to_string()).collect();
            arguments += &format!(", offset = ({})", texels.join(", "));
        }
        (
            format!("sample({arguments})"),
            if compares { Type::F32 } else { scalar(format.name()).vector(4) },
        )
    }

    fn gather(&mut self, depth: u32) -> (String, Type) {
        let compares = self.dice().one_in(4);
        let texture = self.texture(|dimension, format| {
            let is_flat = dimension.is_cube() || (dimension.axes() == 2 && is_filtered(dimension));
            is_flat && (!compares || is_comparable(dimension, format))
        });
        let mut arguments = self.lookup(&texture, texture.dimension.coordinates(), compares, depth);
        if !texture.dimension.is_cube() && self.dice().one_in(2) {
            arguments += &format!(", offset = {}", self.leaf(Scalar::I32.vector(2)));
        }
        let channel = self.dice().below(4);
        (
            format!("gather({arguments}, channel = {channel})"),
            scalar(texture.format.name()).vector(4),
        )
    }

    fn load(&mut self) -> (String, Type) {
        let Texture { name, dimension, format } = self.texture(|dimension, _| !dimension.is_cube());
        let axis = |axis: &str| match self.dice().one_in(3) {
            true => format!("i32(texture_size({name}, 0).{axis}) - i32({})", self.small(2)),
            false => format!("i32({})", self.small(2)),
        };
        let mut axes: Vec<_> =
            ["x", "y", "z"].into_iter().take(dimension.coordinates().into()).map(axis).collect();
        if self.dice().one_in(2) {
            let any = self.dice().below(axes.len() as u32) as usize;
            axes[any] = format!("i32({})", self.index(3));
        }
        let level = if self.dice().one_in(2) { self.index(2) } else { "0".into() };
        (
            format!("load({name}, compose({}), {level})", axes.join(", ")),
            scalar(format.name()).vector(4),
        )
    }

    fn query(&mut self, depth: u32) -> (String, Type) {
        let texture @ Texture { name, dimension, .. } = &self.texture(|_, _| true);
        let pair = Scalar::F32.vector(2);
        match self.dice().below(5) {
            0 | 1 if is_filtered(*dimension) && self.stage == StageKind::Pixel => {
                let lookup = self.lookup(texture, dimension.axes(), false, depth);
                (format!("level_of_detail({lookup})"), pair)
            }
            0 | 2 => (format!("sample_position({name}, {})", self.index(4)), pair),
            3 => (format!("sample_count({name})"), Type::U32),
            _ => (format!("texture_size({name}, {})", self.index(3)), Scalar::U32.vector(4)),
        }
    }
}
