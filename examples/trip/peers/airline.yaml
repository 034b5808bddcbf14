name: airline
services:
  book-flight:
    http:
      do: http://127.0.0.1:9000/airline/book-flight/do
      undo: http://127.0.0.1:9000/airline/book-flight/undo
