//! What must hold for any input. A target panics where it does not.

mod messages;
mod readers;
mod requests;

use ninefold_formats::Format;

pub type Target = fn(&[u8]);

pub const TARGETS: [(&str, Target); 10] = [
    ("toml", |input| readers::model(Format::Toml, input)),
    ("json", |input| readers::model(Format::Json, input)),
    ("open-psa", |input| readers::model(Format::OpenPsa, input)),
    ("graphml", |input| readers::model(Format::GraphMl, input)),
    ("csv", |input| readers::model(Format::Csv, input)),
    ("saphire", |input| readers::model(Format::Saphire, input)),
    ("galileo", |input| readers::model(Format::Galileo, input)),
    ("test-data", |input| readers::model(Format::TestData, input)),
    ("tokens", readers::tokens),
    ("requests", requests::calls),
];

#[cfg(test)]
mod tests {
    use std::path::Path;

    use rand::{Rng, SeedableRng};

    #[test]
    fn every_seed_and_finding_passes() {
        let mut count = 0;
        for (name, target) in super::TARGETS {
            for kind in ["seeds", "findings"] {
                let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(kind).join(name);
                for file in std::fs::read_dir(folder).into_iter().flatten() {
                    let path = file.unwrap().path();
                    println!("{}", path.display());
                    target(&std::fs::read(path).unwrap());
                    count += 1;
                }
            }
        }
        assert!(count >= super::TARGETS.len());
    }

    #[test]
    fn seeded_random_requests_pass() {
        let (mut generator, mut input) = (rand_pcg::Pcg64::seed_from_u64(1), [0; 600]);
        for _ in 0..500 {
            generator.fill_bytes(&mut input);
            super::requests::calls(&input);
        }
    }
}
