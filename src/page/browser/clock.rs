//! Time, and the ways in which work on the page lets the browser have its turn.

use futures::channel::oneshot;
use futures::future::LocalBoxFuture;
use js_sys::Promise;
use tomolens_app::platform::Clock;
use wasm_bindgen::JsValue;
use wasm_bindgen_futures::JsFuture;

pub struct BrowserClock;

/// Resolves when the callback that `schedule` is given has run. Dropping it drops what `schedule` gave.
fn called_back<T: 'static>(schedule: impl FnOnce(Box<dyn FnOnce()>) -> T) -> LocalBoxFuture<'static, ()> {
    let (wake, woken) = oneshot::channel();
    let scheduled = schedule(Box::new(move || _ = wake.send(())));
    Box::pin(async move {
        _ = woken.await;
        drop(scheduled);
    })
}

impl Clock for BrowserClock {
    fn now_ms(&self) -> f64 {
        gloo::utils::window().performance().map_or(0.0, |performance| performance.now())
    }

    fn sleep(&self, ms: u32) -> LocalBoxFuture<'static, ()> {
        called_back(|wake| gloo::timers::callback::Timeout::new(ms, wake))
    }

    fn pause(&self) -> LocalBoxFuture<'static, ()> {
        Box::pin(async {
            let Ok(channel) = web_sys::MessageChannel::new() else { return };
            let heard = Promise::new(&mut |resolve, _| channel.port1().set_onmessage(Some(&resolve)));
            if channel.port2().post_message(&JsValue::NULL).is_ok() {
                _ = JsFuture::from(heard).await;
            }
            channel.port1().close();
        })
    }

    /// What awaits it goes on in a microtask, which is still within the frame.
    fn next_frame(&self) -> LocalBoxFuture<'static, ()> {
        called_back(|wake| gloo::render::request_animation_frame(move |_| wake()))
    }

    fn is_hidden(&self) -> bool {
        gloo::utils::document().hidden()
    }
}
