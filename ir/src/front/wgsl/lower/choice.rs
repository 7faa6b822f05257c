//! The resource that an access goes to, which in a binding array may be known only as it runs.

use std::convert::Infallible;

use crate::{Builder, Value};

/// One resource, or several and the index that chooses among them.
pub struct Choice<Id> {
    /// There is at least one.
    pub candidates: Vec<Id>,
    pub index: Option<Value>,
}

impl<Id: Copy> Choice<Id> {
    /// One of them. They are all declared alike.
    pub fn any(&self) -> Id {
        self.candidates[0]
    }

    /// Builds an access to the chosen resource. An index out of range gives zero.
    pub fn value(
        &self,
        builder: &mut Builder,
        mut access: impl FnMut(&mut Builder, Id) -> Value,
    ) -> Value {
        self.values(builder, |builder, id| vec![access(builder, id)])[0]
    }

    /// Builds an effect on the chosen resource. An index out of range does nothing.
    pub fn run(&self, builder: &mut Builder, mut effect: impl FnMut(&mut Builder, Id)) {
        self.values(builder, |builder, id| {
            effect(builder, id);
            Vec::new()
        });
    }

    fn values(
        &self,
        builder: &mut Builder,
        mut access: impl FnMut(&mut Builder, Id) -> Vec<Value>,
    ) -> Vec<Value> {
        let Some(index) = self.index else { return access(builder, self.any()) };
        let Ok(values) = builder.for_element(index, self.candidates.len() as u32, |builder, at| {
            Ok::<_, Infallible>(access(builder, self.candidates[at as usize]))
        });
        values
    }
}
