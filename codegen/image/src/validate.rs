//! The checks that let all other code index an image's tables without care.

use std::collections::HashSet;

use crate::abi::{ARENA_LIMIT_BYTES, INSTANCE_HEADER_BYTES};
use crate::{FieldPlace, Frame, Image, Location, Trigger, Type, TypeIndex, TypeKind};

/// How deeply types may contain each other. Walks over values recurse this far.
const DEPTH_LIMIT: u32 = 512;
const TASK_LIMIT: usize = 64;

type Checked<T = ()> = Result<T, String>;

fn require(holds: bool, otherwise: impl FnOnce() -> String) -> Checked {
    if holds { Ok(()) } else { Err(otherwise()) }
}

fn entry<'a, T>(table: &'a [T], index: u32, what: &str) -> Checked<&'a T> {
    table.get(index as usize).ok_or_else(|| format!("there is no {what} {index}"))
}

/// Checks the limits that a program without errors can still exceed.
pub fn validate_limits(image: &Image) -> Result<(), String> {
    let tasks = image.tasks.len();
    require(tasks <= TASK_LIMIT, || {
        format!("the program has {tasks} tasks, and the limit is {TASK_LIMIT}")
    })?;
    validate_types(&image.types)
}

pub(crate) fn tables(image: &Image) -> Checked {
    validate_limits(image)?;
    let symbol = |index| entry(&image.symbols, index, "symbol");
    let ty = |index| entry(&image.types, index, "type");
    let frame = |frame: &Frame| entry(&image.files, frame.file, "file").map(drop);
    let location = |at: Location, size: u64| {
        let area = symbol(at.symbol)?;
        let fits = area.location.is_none() && fits(at.offset, at.bit, size, ty(area.ty)?.size);
        require(fits, || format!("a variable lies outside {}", area.name))
    };

    image.entries().try_for_each(|index| entry(&image.functions, index, "function").map(drop))?;
    image
        .functions
        .iter()
        .flat_map(|function| &function.sites)
        .flat_map(|site| &site.frames)
        .try_for_each(frame)?;
    let mut names = HashSet::new();
    for symbol in &image.symbols {
        let size = ty(symbol.ty)?.size;
        require(names.insert(&symbol.name), || format!("two symbols are named {}", symbol.name))?;
        symbol.location.map_or(Ok(()), |at| location(at, size))?;
    }
    for field in image.types.iter().flat_map(Type::fields) {
        if let FieldPlace::Shared(at) = field.place {
            location(at, ty(field.ty)?.size)?;
        }
    }
    for task in &image.tasks {
        task.programs.iter().try_for_each(|&program| symbol(program).map(drop))?;
        match task.trigger {
            Trigger::Cyclic { interval_ns } => {
                require(interval_ns > 0, || format!("{} has no interval", task.name))?
            }
            Trigger::Event(at) => location(at, 1)?,
        }
    }
    image.tests.iter().try_for_each(|test| frame(&test.declared_at))?;
    require(image.frame_bytes.max(image.heap_bytes) <= ARENA_LIMIT_BYTES, || {
        "it needs too much memory".into()
    })?;

    image.plant.validate(image, location)?;
    image.properties.iter().try_for_each(|it| ty(it.owner).and(ty(it.ty)).map(drop))?;

    for probed in &image.probed {
        frame(&probed.declared_at)?;
        probed.locals.iter().try_for_each(|&(_, index)| ty(index).map(drop))?;
    }

    let lifecycle = &image.lifecycle;
    let symbols = lifecycle.units.iter().map(|unit| &unit.symbol).chain(&lifecycle.address_taken);
    symbols
        .chain(image.aliases.iter().map(|(_, index)| index))
        .copied()
        .try_for_each(|index| symbol(index).map(drop))?;
    lifecycle.no_copy.iter().try_for_each(|&(index, _)| ty(index).map(drop))?;
    lifecycle.types.iter().try_for_each(|entries| ty(entries.ty).map(drop))
}

fn fits(offset: u64, bit: Option<u8>, size: u64, room: u64) -> bool {
    let end = offset.checked_add(if bit.is_some() { 1 } else { size });
    bit.is_none_or(|bit| bit < 8) && end.is_some_and(|end| end <= room)
}

/// Checks that each type has the size of its parts and does not contain itself.
pub fn validate_types(types: &[Type]) -> Result<(), String> {
    let mut depths = vec![None; types.len()];
    for (index, ty) in types.iter().enumerate() {
        require(is_consistent(types, ty)?, || {
            format!("the layout of {} contradicts itself", ty.name)
        })?;
        depth(types, index as TypeIndex, 0, &mut depths)?;
    }
    Ok(())
}

fn is_consistent(types: &[Type], ty: &Type) -> Checked<bool> {
    let size_of = |index| entry(types, index, "type").map(|ty| ty.size);
    for field in ty.fields() {
        let size = size_of(field.ty)?;
        if matches!(field.place, FieldPlace::Within { offset, bit } if !fits(offset, bit, size, ty.size))
        {
            return Ok(false);
        }
    }
    Ok(match &ty.kind {
        TypeKind::Elementary(base)
        | TypeKind::Enumeration { base, .. }
        | TypeKind::Subrange { base, .. } => ty.size == base.bytes() as u64,
        TypeKind::String { capacity, wide } => {
            ty.size >= (u64::from(*capacity) + 1) << u8::from(*wide)
        }
        TypeKind::Array { element, dimensions } => {
            let bytes = dimensions.iter().try_fold(size_of(*element)?, |bytes, &(low, high)| {
                bytes.checked_mul(u64::try_from(high.checked_sub(low)?.checked_add(1)?).ok()?)
            });
            !dimensions.is_empty() && bytes == Some(ty.size)
        }
        TypeKind::Structure { .. } | TypeKind::Union { .. } => true,
        TypeKind::Instance { number, .. } => *number == 0 || ty.size >= INSTANCE_HEADER_BYTES,
        TypeKind::Interface => ty.size == 8,
        TypeKind::Pointer { target } | TypeKind::Reference { target } => {
            size_of(*target).map(|_| ty.size == 8)?
        }
        TypeKind::OpenArray { element, dimensions } => size_of(*element)
            .map(|_| *dimensions > 0 && ty.size >= 8 + 8 * u64::from(*dimensions))?,
    })
}

fn depth(types: &[Type], index: TypeIndex, above: u32, known: &mut [Option<u32>]) -> Checked<u32> {
    let ty = entry(types, index, "type")?;
    let below = known[index as usize];
    require(above + below.unwrap_or(0) <= DEPTH_LIMIT, || {
        format!("{} is nested more than {DEPTH_LIMIT} types deep", ty.name)
    })?;
    if let Some(below) = below {
        return Ok(below);
    }
    let single = match ty.kind {
        TypeKind::Array { element, .. } => Some(element),
        TypeKind::Instance { base, .. } => base,
        _ => None,
    };
    let within =
        ty.fields().iter().filter(|field| matches!(field.place, FieldPlace::Within { .. }));
    let mut deepest = 0;
    for part in within.map(|field| field.ty).chain(single) {
        deepest = deepest.max(depth(types, part, above + 1, known)? + 1);
    }
    known[index as usize] = Some(deepest);
    Ok(deepest)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sample;

    #[test]
    fn broken_tables_are_refused_with_the_reason() {
        let refusal = |spoil: fn(&mut Image)| {
            let mut image = sample::image();
            spoil(&mut image);
            tables(&image).unwrap_err()
        };
        assert_eq!(refusal(|image| image.initialise = 7), "there is no function 7");
        assert_eq!(refusal(|image| image.symbols[0].ty = 99), "there is no type 99");
        assert_eq!(
            refusal(|image| image.types[0].size = 3),
            "the layout of INT contradicts itself"
        );
        assert_eq!(
            refusal(|image| image.types[0].kind =
                TypeKind::Array { element: 0, dimensions: vec![(1, 1)] }),
            "INT is nested more than 512 types deep"
        );
    }
}
