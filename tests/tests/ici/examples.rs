//! One small program for each kind of example in the language's description.

use crate::output;

#[test]
fn each_gives_its_stated_result() {
    let examples = [
        (r#"s = [set 7, "k"]; s[7] = 0; printf("%a %a", s[7], s["k"]);"#, "a NULL 1"),
        (r#"s = [struct n = 4]; printf("%d%d%d", s["n"], s.n, s.("n"));"#, "444"),
        (r#"printf("%d", [struct (("k")) = sin(0.5)].k == $sin(0.5));"#, "1"),
        (r#"if (1) if (0) put("a"); else put("b");"#, "b"),
        (r#"forall (v, k in [set "p", "q"]) printf("%s=%d ", k, v);"#, "p=1 q=1 "),
        (r#"switch ("b") { case 2: put("x"); case "b": put("y"); default: put("z"); }"#, "yz"),
        (r#"static f(d) { try return 6 / d; onerror return -1; } printf("%d %d", f(3), f(0));"#, "2 -1"),
        (r#"static f() { static inner = "set"; } put(inner);"#, "set"),
        (r#"static v = 1; static f() { auto a = v; printf("%d", a); a = 5; } f(); v = 2; f();"#, "11"),
        (r#"static f(t, to) { auto to = stdout; fprintf(to, t); } f("a"); f("b", stderr);"#, "a"),
        (
            r#"static f() { auto vargs, n = 0, v; forall (v in vargs) n += v; return n; } put(string(f(4, 5)));"#,
            "9",
        ),
        (
            r#"static o = struct(@[struct twice(me) { return me.n * 2; }]); o.n = 8; put(string(o@twice()));"#,
            "16",
        ),
    ];
    for (source, expected) in examples {
        assert_eq!(output(source), expected, "{source}");
    }
}
