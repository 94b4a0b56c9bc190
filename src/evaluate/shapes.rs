//! Numbers the shapes: a definition with the arguments that its body is compiled for. All threads share the numbers.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hashbrown::HashMap;

use super::pulse::{Halt, Halting};
use crate::data::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Shape(pub u32);

pub struct Shapes {
    most_bytes: usize,
    inner: Mutex<Inner>,
}

#[derive(Default)]
struct Inner {
    numbers: HashMap<Arc<[Value]>, Shape>,
    codes: Vec<Arc<[Value]>>,
    bytes: usize,
}

impl Shapes {
    pub fn new(most_bytes: usize) -> Shapes {
        Shapes { most_bytes, inner: Mutex::default() }
    }

    fn lock(&self) -> MutexGuard<'_, Inner> {
        self.inner.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn number(&self, code: &[Value]) -> Halting<Shape> {
        const BYTES_PER_SHAPE: usize = 100;
        let mut inner = self.lock();
        if let Some(&known) = inner.numbers.get(code) {
            return Ok(known);
        }
        inner.bytes += BYTES_PER_SHAPE + size_of_val(code);
        let number = u32::try_from(inner.codes.len()).ok().filter(|_| inner.bytes <= self.most_bytes);
        let (shape, code): (Shape, Arc<[Value]>) = (Shape(number.ok_or(Halt::GaveUp)?), code.into());
        inner.codes.push(code.clone());
        inner.numbers.insert(code, shape);
        Ok(shape)
    }

    pub fn code(&self, shape: Shape) -> Arc<[Value]> {
        self.lock().codes[shape.0 as usize].clone()
    }
}
