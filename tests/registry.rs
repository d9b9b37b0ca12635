//! Loading, naming, listing and deleting models on a real server.

use ninefold_server::proto::*;
use tonic::Code;

use crate::support::engine::assert_refusal;
use crate::support::models::{example, gate, loaded, request};
use crate::support::process::Server;

fn load(source: ModelSource, name: &str) -> LoadModelRequest {
    LoadModelRequest { source: Some(source), name: name.into() }
}

#[tokio::test]
async fn a_model_is_kept_once_for_as_long_as_it_has_a_name() {
    let server = Server::start("");
    let mut client = server.client().await;
    let first = client.load_model(load(example("bridge"), "a")).await.unwrap().into_inner().model.unwrap();
    let second = client.load_model(load(example("bridge"), "b")).await.unwrap().into_inner().model.unwrap();
    assert_eq!((&second.id, second.names.join(" "), second.component_count), (&first.id, "a b".into(), 5));
    for key in ["a", &first.id] {
        let request = EstimateRequest { model: loaded(key), ..request(&example("bridge"), "direct", 1) };
        let mut updates = client.estimate(request).await.unwrap().into_inner();
        assert_eq!(updates.message().await.unwrap().unwrap().model_id, first.id);
    }

    let moved = client.load_model(load(example("fire-detector"), "a")).await.unwrap().into_inner();
    assert_eq!(moved.replaced_id, first.id);
    let get = || GetModelRequest { model: first.id.clone() };
    assert_eq!(client.get_model(get()).await.unwrap().into_inner().model.unwrap().names, ["b"]);
    assert!(
        !client.delete_model(DeleteModelRequest { model: "b".into() }).await.unwrap().get_ref().still_loaded
    );
    assert_refusal(&client.get_model(get()).await.unwrap_err(), Code::NotFound, "MODEL_NOT_FOUND", &first.id);
}

#[tokio::test]
async fn pages_list_every_model_up_to_the_limit() {
    let server = Server::start("--max-models 5");
    let mut client = server.client().await;
    let model = |index: i32| gate("any_failed = ALL", &[0.5f64.powi(index)]);
    let mut ids = Vec::new();
    for index in 0..5 {
        let reply = client.load_model(load(model(index), &format!("m{index}"))).await.unwrap();
        ids.push(reply.into_inner().model.unwrap().id);
    }
    let full = client.load_model(load(model(5), "m5")).await.unwrap_err();
    assert_refusal(&full, Code::ResourceExhausted, "OVER_BUDGET", "limit of 5 models");

    let (mut listed, mut page_token) = (Vec::new(), String::new());
    for size in [2, 2, 1] {
        let page =
            client.list_models(ListModelsRequest { page_size: 2, page_token }).await.unwrap().into_inner();
        assert_eq!((page.models.len(), page.next_page_token.is_empty()), (size, size == 1));
        listed.extend(page.models.into_iter().map(|model| model.id));
        page_token = page.next_page_token;
    }
    ids.sort();
    assert_eq!(listed, ids);
    // A new version takes the old one's room.
    client.load_model(load(model(5), "m0")).await.unwrap();
}
