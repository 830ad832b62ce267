//! What the user is shown of an error from a browser or a library.

use tomolens::text::{plain_error, plain_lines};

#[test]
fn no_stack_address_or_folder_is_left() {
    let chromium = "called `Result::unwrap()` on an `Err` value: JsValue(Error: out of luck\n    at f (https://pacs.example/viewer/boot.js?open=Jane%20Doe.zip:1:2)\n    at wasm://wasm/01:9)";
    assert_eq!(Vec::from_iter(plain_lines(chromium)), ["Error: out of luck"]);
    let firefox = "no device\nstart@http://localhost:8080/boot.js:12:3\n@[wasm code]\n@group(0) is wrong";
    assert_eq!(Vec::from_iter(plain_lines(firefox)), ["no device", "@group(0) is wrong"]);
    assert_eq!(
        plain_error("overflow in /home/someone/.cargo/registry/lib.rs:9 and/or C:\\Users\\someone\\a.rs"),
        "overflow in lib.rs:9 and/or a.rs"
    );
    assert_eq!(
        plain_error("cannot fetch https://pacs.example/app/page_bg.wasm?patient=Doe"),
        "cannot fetch page_bg.wasm"
    );
}
