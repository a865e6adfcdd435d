//! The stages of a step. Every back end runs the lists that are given here.

/// One evaluation of the fluxes, and the update that follows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Stage {
    First,
    Second,
    Third,
    Hancock,
}

/// The three-stage, third-order strong-stability-preserving method (Shu and Osher 1988).
pub const RUNGE_KUTTA: &[Stage] = &[Stage::First, Stage::Second, Stage::Third];
/// The MUSCL-Hancock method.
pub const HANCOCK: &[Stage] = &[Stage::Hancock];

/// A copy of the state that a step works with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Register {
    /// U. No stage writes to it, so a step that fails can be taken again.
    Start,
    /// Where the last stage leaves the next step's U.
    Next,
    Spare,
}

impl Stage {
    pub const ALL: [Self; 4] = [Self::First, Self::Second, Self::Third, Self::Hancock];

    /// The register that it reads besides U.
    pub fn input(self) -> Register {
        match self {
            Self::First | Self::Hancock => Register::Start,
            Self::Second => Register::Next,
            Self::Third => Register::Spare,
        }
    }

    pub fn output(self) -> Register {
        if self == Self::Second { Register::Spare } else { Register::Next }
    }

    /// How far into the step the state lies that this stage works on.
    pub fn step_fraction(self) -> f64 {
        match self {
            Self::First | Self::Hancock => 0.0,
            Self::Second => 1.0,
            Self::Third => 0.5,
        }
    }

    /// The weight w of its [update](super::update::Update::output).
    #[inline(always)]
    pub fn weight(self) -> f64 {
        match self {
            Self::First | Self::Hancock => 1.0,
            Self::Second => 0.25,
            Self::Third => 2.0 / 3.0,
        }
    }

    /// Its input, U and its output, among `registers` in the order of [`Register`].
    pub fn registers<S>(self, registers: &mut [S]) -> ([&S; 2], &mut S) {
        let mut places = [None, None, None];
        places.iter_mut().zip(registers).for_each(|(place, register)| *place = Some(register));
        let mut take = |register: Register| places[register as usize].take();
        let output = take(self.output()).expect("a step has a register for each output");
        let start = &*take(Register::Start).expect("no stage writes to U");
        ([take(self.input()).map_or(start, |input| input), start], output)
    }
}
