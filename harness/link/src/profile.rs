//! Named round-trip times, drawn from laws fitted to the figures that Philippe Le Parc gives in
//! "Méthodes et outils informatiques pour la commande locale ou distante de systèmes réactifs".
//!
//! They are synthetic: he published means and deviations, not samples, and no loss rate.

use crate::Stream;
use crate::delay::Law;

/// A named law of round-trip times.
#[derive(Debug, PartialEq)]
pub(crate) struct Profile {
    pub name: &'static str,
    pub description: &'static str,
    /// In milliseconds, like the spread.
    mean: f64,
    shape: Shape,
}

#[derive(Debug, PartialEq)]
enum Shape {
    Spread(Law, f64),
    Spiky,
}

const fn profile(name: &'static str, mean: f64, shape: Shape, about: &'static str) -> Profile {
    Profile { name, description: about, mean, shape }
}

const fn skewed(deviation: f64) -> Shape {
    Shape::Spread(Law::LogNormal, deviation)
}

const fn even(half_width: f64) -> Shape {
    Shape::Spread(Law::Uniform, half_width)
}

pub(crate) static PROFILES: &[Profile] = &[
    profile("internet", 519.0, skewed(140.0), "log-normal, mean 519 ms, deviation 140 ms"),
    profile("france", 473.0, skewed(140.0), "log-normal, mean 473 ms, deviation 140 ms"),
    profile("abroad", 602.0, skewed(35.0), "log-normal, mean 602 ms, deviation 35 ms"),
    profile("modem", 1023.0, skewed(669.0), "log-normal, mean 1023 ms, deviation 669 ms"),
    profile("adsl", 214.0, skewed(29.0), "log-normal, mean 214 ms, deviation 29 ms"),
    profile("japan", 349.0, even(104.7), "uniform from 244.3 ms to 453.7 ms"),
    profile("australia", 420.0, even(0.0), "constant 420 ms"),
    profile("telesurgery", 150.0, even(0.0), "constant 150 ms"),
    profile("spiky", 519.0, Shape::Spiky, "459 ms, with 5.16% at 908 ms and 3.36% at 1557 ms"),
];

impl Profile {
    /// One round trip in nanoseconds. Takes at most [`Law::WORDS`] words.
    pub fn draw(&self, stream: &mut Stream) -> f64 {
        let mean = self.mean * 1e6;
        match self.shape {
            Shape::Spread(law, spread) => law.draw(mean, spread * 1e6, stream),
            Shape::Spiky => match stream.unit() {
                ..0.9148 => 0.884 * mean,
                ..0.9664 => 1.75 * mean,
                _ => 3.0 * mean,
            },
        }
    }
}
