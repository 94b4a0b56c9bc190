//! The literal translation of a specification that was ground for the solver. It is made when first needed.

use std::sync::{Arc, OnceLock};

use super::Translation;
use crate::budget::Budget;
use crate::ground::GroundOptions;
use crate::load::Loaded;
use crate::report::Error;

pub struct Literal {
    loaded: Arc<Loaded>,
    options: GroundOptions,
    translation: OnceLock<Arc<Translation>>,
}

impl Literal {
    pub fn of(loaded: Arc<Loaded>, options: GroundOptions) -> Literal {
        Literal { loaded, options: GroundOptions { plain: true, ..options }, translation: OnceLock::new() }
    }

    pub fn loaded(&self) -> &Loaded {
        &self.loaded
    }

    /// An error is not kept, since another budget may suffice.
    pub fn translation(&self, budget: &Budget) -> Result<&Arc<Translation>, Error> {
        if let Some(translation) = self.translation.get() {
            return Ok(translation);
        }
        let translation = Translation::of(&self.loaded, self.options, budget)?;
        Ok(self.translation.get_or_init(|| Arc::new(translation)))
    }
}
