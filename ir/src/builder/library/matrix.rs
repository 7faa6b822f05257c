//! Matrices, each given as the list of its columns. There is at least one.

use crate::{Builder, Op, Value};

impl Builder {
    /// `matrix * vector`: the vector has a component for each column.
    pub fn matrix_times_vector(&mut self, matrix: &[Value], vector: Value) -> Value {
        let terms = (0..).zip(matrix).fold(None, |sum, (index, &column)| {
            let weight = self.swizzle(vector, &[index]);
            Some(match sum {
                None => self.apply(Op::Mul, &[column, weight]),
                Some(sum) => self.apply(Op::Mad, &[column, weight, sum]),
            })
        });
        terms.unwrap_or(vector)
    }

    /// `vector * matrix`: the vector has a component for each row.
    pub fn vector_times_matrix(&mut self, vector: Value, matrix: &[Value]) -> Value {
        let dots: Vec<_> = matrix.iter().map(|&c| self.apply(Op::Dot, &[vector, c])).collect();
        self.compose(&dots)
    }

    /// `left * right`.
    pub fn matrix_times_matrix(&mut self, left: &[Value], right: &[Value]) -> Vec<Value> {
        right.iter().map(|&column| self.matrix_times_vector(left, column)).collect()
    }

    /// The rows of a matrix.
    pub fn transpose(&mut self, matrix: &[Value]) -> Vec<Value> {
        let rows = matrix.first().map_or(0, |&column| self.type_of(column).width);
        let row = |row| {
            let elements: Vec<_> = matrix.iter().map(|&c| self.swizzle(c, &[row])).collect();
            self.compose(&elements)
        };
        (0..rows).map(row).collect()
    }

    /// The determinant of a square matrix.
    pub fn determinant(&mut self, matrix: &[Value]) -> Value {
        self.minor(matrix, &row_numbers(matrix))
    }

    /// The inverse of a square matrix.
    pub fn inverse(&mut self, matrix: &[Value]) -> Vec<Value> {
        let determinant = self.determinant(matrix);
        let scale = self.apply(Op::Rcp, &[determinant]);
        let scales = [scale, self.apply(Op::Neg, &[scale])];
        let rows = row_numbers(matrix);
        let cofactors_of_row = |row| {
            let cofactor = |column| {
                let minor = self.minor(&without(matrix, column), &without(&rows, row));
                self.apply(Op::Mul, &[minor, scales[(row + column) % 2]])
            };
            let cofactors: Vec<_> = (0..rows.len()).map(cofactor).collect();
            self.compose(&cofactors)
        };
        (0..rows.len()).map(cofactors_of_row).collect()
    }

    /// The determinant of some rows, expanded along the first column. The smaller minors that
    /// this repeats are left for the optimiser to share.
    fn minor(&mut self, columns: &[Value], rows: &[u8]) -> Value {
        let mut sum = None;
        for (position, &row) in rows.iter().enumerate() {
            let mut term = self.swizzle(columns[0], &[row]);
            if rows.len() > 1 {
                let rest = self.minor(&columns[1..], &without(rows, position));
                term = self.apply(Op::Mul, &[term, rest]);
            }
            let op = [Op::Add, Op::Sub][position % 2];
            sum = Some(sum.map_or(term, |sum| self.apply(op, &[sum, term])));
        }
        sum.unwrap_or_else(|| self.f32(1.0))
    }
}

fn row_numbers(square: &[Value]) -> Vec<u8> {
    (0..4).take(square.len()).collect()
}

fn without<T: Copy>(items: &[T], position: usize) -> Vec<T> {
    [&items[..position], &items[position + 1..]].concat()
}
