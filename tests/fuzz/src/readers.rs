//! A file is refused with a place in it, or gives a model that compiles.

use ninefold_core::model::Terminals;
use ninefold_core::{Cancel, CompiledModel, Error, Probability, Question};
use ninefold_formats::{File, Format, Options};

/// What a table of test data is about.
const TESTED: &[u8] = b"mission_time = 10\nblocks.mission.series = ['igniter', 'pump']";

pub(crate) fn model(format: Format, content: &[u8]) {
    let mut files = vec![File { name: "input", content, format: Some(format) }];
    let mut options = Options { applies_units: content.len().is_multiple_of(2), ..Options::default() };
    match format {
        Format::TestData => files.push(File { name: "model.toml", content: TESTED, format: None }),
        // The other half are left to say these things themselves.
        Format::GraphMl | Format::Csv if content.len().is_multiple_of(2) => {
            options.network.terminals = Some(Terminals::All);
            options.network.link_probability = Some(Probability { failed: 0.25, working: 0.75 });
        }
        Format::OpenPsa => drop(ninefold_formats::includes(&files[0])),
        _ => {}
    }
    let cancel = Cancel::default();
    let outcome = ninefold_formats::read(&files, &options, &cancel)
        .and_then(|model| CompiledModel::new(model, &cancel))
        .and_then(|compiled| {
            compiled.pose(&Question { outputs: Vec::new(), hours: None }, &cancel).map(drop)
        });
    match outcome {
        Err(Error::InvalidModel(mistakes)) => {
            assert!(!mistakes.is_empty());
            for it in mistakes {
                assert!(it.line as usize <= content.len() + 2 && !it.message.is_empty(), "{it:?}");
                assert!(!it.message.contains('\u{1b}') && !it.excerpt.contains('\u{1b}'), "{it:?}");
            }
        }
        Err(error) => assert!(!matches!(error, Error::Internal(_)), "{error}"),
        Ok(()) => {}
    }
}

pub(crate) fn tokens(content: &[u8]) {
    if let Err((line, _)) = ninefold_server::text(content).and_then(|it| ninefold_server::Tokens::parse(&it))
    {
        assert!((1..=content.len() + 1).contains(&line));
    }
}
