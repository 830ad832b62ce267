//! Ways for work on the page to let the browser have its turn.

use std::pin::pin;

use futures::future::select;
use js_sys::Promise;
use wasm_bindgen::JsValue;
use wasm_bindgen_futures::JsFuture;

/// Lets the page paint and answer input. Unlike a timer, it is not slowed in a hidden tab.
pub async fn pause() {
    let Ok(channel) = web_sys::MessageChannel::new() else { return };
    let heard = Promise::new(&mut |resolve, _| channel.port1().set_onmessage(Some(&resolve)));
    if channel.port2().post_message(&JsValue::NULL).is_ok() {
        _ = JsFuture::from(heard).await;
    }
    channel.port1().close();
}

/// Lets the browser put what has changed on the screen, before work that takes every core. A hidden tab draws nothing.
pub async fn painted() {
    const PATIENCE_MS: u32 = 400;
    if gloo::utils::document().hidden() {
        return;
    }
    let frames = async {
        // The second frame begins when the first is on its way.
        for _ in 0..2 {
            let (wake, woken) = futures::channel::oneshot::channel();
            let _frame = gloo::render::request_animation_frame(move |_| _ = wake.send(()));
            _ = woken.await;
        }
    };
    select(pin!(frames), pin!(rest(PATIENCE_MS))).await;
    pause().await;
}

pub async fn rest(ms: u32) {
    let (wake, woken) = futures::channel::oneshot::channel();
    let _timer = gloo::timers::callback::Timeout::new(ms, move || _ = wake.send(()));
    _ = woken.await;
}
