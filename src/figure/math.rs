//! The little of TeX that labels need. What it does not know stays as it was typed.

use super::text::{Letter, width};

const SYMBOLS: &str = "alpha α beta β gamma γ delta δ epsilon ϵ varepsilon ε zeta ζ eta η theta θ \
    vartheta ϑ iota ι kappa κ lambda λ mu μ nu ν xi ξ omicron ο pi π varpi ϖ rho ρ varrho ϱ sigma σ \
    varsigma ς tau τ upsilon υ phi ϕ varphi φ chi χ psi ψ omega ω Gamma Γ Delta Δ Theta Θ Lambda Λ \
    Xi Ξ Pi Π Sigma Σ Upsilon Υ Phi Φ Psi Ψ Omega Ω infty ∞ partial ∂ nabla ∇ times × cdot · pm ± \
    circ ∘ degree ° le ≤ leq ≤ ge ≥ geq ≥ ne ≠ neq ≠ approx ≈ sim ∼ propto ∝ to → prime ′ ell ℓ \
    langle ⟨ rangle ⟩ perp ⊥ parallel ∥ odot ⊙ int ∫ sum ∑ ast ∗ | ‖ { { } } _ _ % % $ $";
/// Each marks the letter before it.
const ACCENTS: &str = "bar \u{304} hat \u{302} tilde \u{303} dot \u{307} vec \u{20d7}";
const FUNCTIONS: &str = "log ln exp sin cos tan min max";
const STYLES: &str = "mathrm mathit mathbf mathsf operatorname rm left right";
const SPACES: [&str; 5] = [",", ";", ":", " ", "quad"];

const SCRIPT_SIZE: f64 = 0.7;
const SUPERSCRIPT_RISE: f64 = 0.38;
const SUBSCRIPT_RISE: f64 = -0.2;
const DEEPEST: usize = 16;

/// Mathematics stands between two `$` that hug it, and no digit follows. So prices stay text.
pub fn typeset(mut typed: &[char]) -> Vec<Letter> {
    let may_escape = typed.iter().filter(|&&c| c == '$').count() > 1;
    let mut letters = Vec::new();
    while let [first, rest @ ..] = typed {
        typed = rest;
        let end = || (1..rest.len()).find(|&k| rest[k] == '$' && rest[k - 1] != '\\');
        let hugs = |&end: &usize| {
            !matches!(rest[0], ' ' | '$')
                && rest[end - 1] != ' '
                && !rest.get(end + 1).is_some_and(char::is_ascii_digit)
        };
        if *first == '$'
            && let Some(end) = end().filter(hugs)
        {
            letters.extend(Formula { rest: &rest[..end], depth: 0 }.group());
            typed = &rest[end + 1..];
        } else if let ('\\', ['$', after @ ..], true) = (first, rest, may_escape) {
            letters.push(Letter::plain('$'));
            typed = after;
        } else {
            letters.push(Letter::plain(*first));
        }
    }
    letters
}

fn plain(text: &str) -> Vec<Letter> {
    text.chars().map(Letter::plain).collect()
}

fn look_up(table: &'static str, name: &str) -> Option<&'static str> {
    let words: Vec<&str> = table.split(' ').collect();
    words.chunks(2).find(|pair| pair[0] == name).map(|pair| pair[1])
}

struct Formula<'a> {
    rest: &'a [char],
    depth: usize,
}

impl Formula<'_> {
    fn next_if(&mut self, is_wanted: impl Fn(char) -> bool) -> Option<char> {
        let (&first, rest) = self.rest.split_first().filter(|(first, _)| is_wanted(**first))?;
        self.rest = rest;
        Some(first)
    }

    /// Up to the end, or to a closing brace.
    fn group(&mut self) -> Vec<Letter> {
        let mut letters = Vec::new();
        while !self.rest.is_empty() && (self.depth == 0 || self.next_if(|c| c == '}').is_none()) {
            let mut scripts = Vec::from_iter([self.script(), self.script()].into_iter().flatten());
            if scripts.is_empty() {
                letters.extend(self.atom());
            }
            // The wider comes last, so that the line goes on from its end.
            scripts.sort_by(|a, b| width(a).total_cmp(&width(b)));
            if let [narrower, wider] = &mut scripts[..]
                && let (Some(other), Some(first)) = (narrower.first(), wider.first_mut())
                && other.rise != first.rise
            {
                first.back = width(narrower);
            }
            letters.extend(scripts.concat());
        }
        letters
    }

    fn script(&mut self) -> Option<Vec<Letter>> {
        let has_argument = self.rest.len() > 1;
        let mark = self.next_if(|c| has_argument && matches!(c, '^' | '_'))?;
        let rise = if mark == '^' { SUPERSCRIPT_RISE } else { SUBSCRIPT_RISE };
        let shrunk = |letter: Letter| Letter {
            symbol: letter.symbol,
            size: letter.size * SCRIPT_SIZE,
            rise: rise + letter.rise * SCRIPT_SIZE,
            back: letter.back * SCRIPT_SIZE,
        };
        Some(self.atom().into_iter().map(shrunk).collect())
    }

    fn atom(&mut self) -> Vec<Letter> {
        let Some(first) = self.next_if(|_| true) else { return Vec::new() };
        self.depth += 1;
        let letters = match first {
            '{' if self.depth < DEEPEST => self.group(),
            '\\' if self.depth < DEEPEST => self.command(),
            '-' => plain("\u{2212}"),
            '~' => plain(" "),
            _ => vec![Letter::plain(first)],
        };
        self.depth -= 1;
        letters
    }

    /// In brackets, if it has several terms.
    fn operand(&mut self) -> Vec<Letter> {
        let letters = self.atom();
        match letters.iter().filter(|letter| letter.rise == 0.0).count() {
            0 | 1 => letters,
            _ => [plain("("), letters, plain(")")].concat(),
        }
    }

    /// A group just as it was typed, with its braces.
    fn verbatim(&mut self) -> String {
        if self.rest.first() != Some(&'{') {
            return String::new();
        }
        let inside: String = std::iter::from_fn(|| self.next_if(|c| c != '}')).collect();
        inside + &String::from_iter(self.next_if(|_| true))
    }

    fn command(&mut self) -> Vec<Letter> {
        let mut name: String =
            std::iter::from_fn(|| self.next_if(|c| c.is_ascii_alphabetic())).collect();
        if name.is_empty() {
            name.extend(self.next_if(|_| true));
        }
        let is_among = |names: &str| names.split(' ').any(|known| known == name);
        let (symbol, accent) = (look_up(SYMBOLS, &name), look_up(ACCENTS, &name));
        // This space only ends the name.
        if let [' ', next, ..] = self.rest
            && (next.is_alphanumeric() || *next == '\\')
            && (accent.is_some()
                || is_among(STYLES)
                || symbol.is_some_and(|symbol| {
                    symbol.starts_with(|c: char| c.is_alphabetic() || "∂∇".contains(c))
                }))
        {
            self.rest = &self.rest[1..];
        }
        match (&*name, symbol, accent) {
            (_, Some(symbol), _) => plain(symbol),
            (_, _, Some(accent)) => [self.atom(), plain(accent)].concat(),
            ("frac", ..) => [self.operand(), plain("/"), self.operand()].concat(),
            ("sqrt", ..) => [plain("\u{221a}"), self.operand()].concat(),
            ("text", ..) => plain(self.verbatim().trim_matches(['{', '}'])),
            _ if is_among(FUNCTIONS) => plain(&name),
            _ if is_among(STYLES) => self.atom(),
            _ if SPACES.contains(&&*name) => plain(" "),
            _ => plain(&format!("\\{name}{}", self.verbatim())),
        }
    }
}

#[cfg(test)]
#[test]
fn formulas_are_set_and_all_else_stays_as_typed() {
    let shown = |typed: &str| {
        let letter = |letter: Letter| match letter.rise {
            0.0 => letter.symbol.to_string(),
            rise => format!("{}{}", if rise > 0.0 { '↑' } else { '↓' }, letter.symbol),
        };
        typeset(&Vec::from_iter(typed.chars())).into_iter().map(letter).collect::<String>()
    };
    for (typed, expected) in [
        (r"$\rho_0$ in kg m$^{-3}$", "ρ↓0 in kg m↑−↑3"),
        (r"$\rho u_\infty^2/p_{\mathrm{max}}$", "ρu↑2↓∞/p↓m↓a↓x"),
        (r"$\gamma = \frac{c_p}{a+b}$", "γ = c↓p/(a+b)"),
        (r"$\unknown{x} \text{a-b}_$", r"\unknown{x} a-b_"),
        (r"\$1$x$", "$1x"),
    ] {
        assert_eq!(shown(typed), expected);
    }
    for typed in ["$5 or $6", "5$", r"a\$b \rho_0 {(", "$ x $", "$$", "$5-$6"] {
        assert_eq!(shown(typed), typed);
    }
    assert!(shown(&format!("${}x$", r"{\sqrt".repeat(300))).contains('x'));
}
