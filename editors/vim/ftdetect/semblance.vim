autocmd BufRead,BufNewFile *.smbl set filetype=semblance
