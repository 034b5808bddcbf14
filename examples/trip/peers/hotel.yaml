name: hotel
services:
  book-room:
    http:
      do: http://127.0.0.1:9000/hotel/book-room/do
      undo: http://127.0.0.1:9000/hotel/book-room/undo
