if exists('b:current_syntax')
  finish
endif

syntax iskeyword @,48-57,!,$,%,&,*,+,-,.,/,:,<,=,>,?,_,\|,~,192-255
syntax sync fromstart

syntax keyword semblanceForm -> and apply assert-error async/go async/run backquote binding block break catch cond
syntax keyword semblanceForm defclass defconst defdynamic defenum defmacro defrules deftest defun delay dlet do-list
syntax keyword semblanceForm do-times doc embed eval export finally fn fn* for funcall if import include let loop
syntax keyword semblanceForm macroexpand match namespace or progn quote recur resolve return return-from rust
syntax keyword semblanceForm rust/crate select set set* set1 super sync try unless until use when with-bindings
syntax keyword semblanceConstant T F NIL nil
syntax keyword semblanceMarker &optional &key &rest
syntax match semblanceKeyword /\<:\k\+/
syntax match semblanceNumber /\<[-+]\=\.\=\d\k*/
syntax match semblanceQuote /['`]\|,@\=/
syntax match semblanceComment /;.*\|\%^#!.*/ contains=@Spell
syntax match semblanceEscape /\\[tnrfb"\\]/ contained
syntax region semblanceString start=/"/ skip=/\\./ end=/"\|$/ contains=semblanceEscape
syntax region semblanceString start=/"""/ end=/"""/

highlight default link semblanceForm Statement
highlight default link semblanceConstant Boolean
highlight default link semblanceMarker Type
highlight default link semblanceKeyword Identifier
highlight default link semblanceNumber Number
highlight default link semblanceQuote Special
highlight default link semblanceComment Comment
highlight default link semblanceEscape SpecialChar
highlight default link semblanceString String

let b:current_syntax = 'semblance'
