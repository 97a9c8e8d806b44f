use semblance_macros::sem;

fn main() {
    let _ = sem! {
        (defun area (width height) (* width height))
        (area 1)
        (car 1 2)
    };
}
