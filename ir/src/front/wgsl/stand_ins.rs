//! Gets storage textures that are parameters past naga's validator.
//!
//! WGSL allows them, and the lowering can follow them. But naga refuses a write to any texture that
//! is not a global, and takes passing one to a function for a read of it.

use std::borrow::Cow;

use naga::{
    AddressSpace, Expression, GlobalVariable, Handle, ImageClass, Module, ResourceBinding,
    StorageAccess, Type, TypeInner, UniqueArena,
};

/// The module itself, unless it has such a parameter. Then it is a copy in which every storage
/// texture can be read, and a global stands in for each of those parameters.
pub fn for_validation(module: &Module) -> Cow<'_, Module> {
    let mut parameters = module.functions.iter().flat_map(|(_, function)| &function.arguments);
    if !parameters.any(|parameter| is_storage_texture(&module.types[parameter.ty])) {
        return Cow::Borrowed(module);
    }
    let mut copy = module.clone();
    let Module { types, global_variables, functions, .. } = &mut copy;
    for (_, global) in global_variables.iter_mut() {
        global.ty = readable(types, global.ty);
    }
    for (_, function) in functions.iter_mut() {
        for parameter in &mut function.arguments {
            parameter.ty = readable(types, parameter.ty);
        }
        for (_, expression, &span) in function.expressions.iter_mut_span() {
            let Expression::FunctionArgument(position) = *expression else { continue };
            let ty = function.arguments[position as usize].ty;
            if is_storage_texture(&types[ty]) {
                let binding = global_variables.len() as u32;
                let stand_in = GlobalVariable {
                    name: None,
                    space: AddressSpace::Handle,
                    binding: Some(ResourceBinding { group: u32::MAX, binding }),
                    ty,
                    init: None,
                    memory_decorations: Default::default(),
                };
                *expression = Expression::GlobalVariable(global_variables.append(stand_in, span));
            }
        }
    }
    Cow::Owned(copy)
}

fn is_storage_texture(ty: &Type) -> bool {
    matches!(ty.inner, TypeInner::Image { class: ImageClass::Storage { .. }, .. })
}

fn readable(types: &mut UniqueArena<Type>, handle: Handle<Type>) -> Handle<Type> {
    let mut ty = types[handle].clone();
    match &mut ty.inner {
        TypeInner::Image { class: ImageClass::Storage { access, .. }, .. } => {
            access.insert(StorageAccess::LOAD);
        }
        TypeInner::BindingArray { base, .. } => *base = readable(types, *base),
        _ => return handle,
    }
    types.insert(ty, types.get_span(handle))
}
