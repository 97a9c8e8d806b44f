if exists('b:did_ftplugin')
  finish
endif
let b:did_ftplugin = 1

setlocal comments=:;;;,:;;,:; commentstring=;\ %s
setlocal iskeyword=@,48-57,!,$,%,&,*,+,-,.,/,:,<,=,>,?,_,\|,~,192-255
setlocal expandtab shiftwidth=2 autoindent lisp
setlocal lispwords=defun,defmacro,defrules,defclass,defenum,deftest,fn,fn*,let,dlet,binding,when,unless,until,cond,match
setlocal lispwords+=loop,for,do-list,do-times,progn,block,try,catch,finally,namespace,use

let b:undo_ftplugin = 'setlocal comments< commentstring< iskeyword< expandtab< shiftwidth< autoindent< lisp< lispwords<'
