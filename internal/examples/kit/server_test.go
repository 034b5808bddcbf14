package kit

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func lastSeat() *Server {
	return NewServer(map[string]Service{"airline/book": Stock("seat", "city", map[string]int{"Oslo": 1}, Output{"seat": "1A"})}, nil)
}

func post(s *Server, path, effect, key, body string) *httptest.ResponseRecorder {
	r, w := httptest.NewRequest(http.MethodPost, path, strings.NewReader(body)), httptest.NewRecorder()
	r.Header = http.Header{"Sojourn-Process": {"p"}, "Sojourn-Effect": {effect}, "Idempotency-Key": {key}}
	s.ServeHTTP(w, r)
	return w
}

func call(s *Server, verb, effect string) *httptest.ResponseRecorder {
	return post(s, "/airline/book/"+verb, effect, effect+verb, `{"city": "Oslo"}`)
}

func TestRepeatGetsTheFirstAnswerAndActsOnce(t *testing.T) {
	s := lastSeat()
	for range 2 {
		assert.JSONEq(t, `{"seat": "1A"}`, call(s, "do", "a").Body.String())
	}
	for _, key := range []string{"first", "first", "second"} {
		assert.Equal(t, http.StatusNoContent, post(s, "/airline/book/undo", "a", key, `{}`).Code)
	}
	assert.Equal(t, http.StatusOK, call(s, "do", "b").Code)
	assert.Equal(t, http.StatusUnprocessableEntity, call(s, "do", "c").Code, "one seat came back, not three")

	standing, undone := s.Effects("p")
	assert.Equal(t, []string{"airline/book"}, standing)
	assert.Equal(t, []string{"airline/book"}, undone)
}

func TestDoThatArrivesAfterItsUndoIsIgnored(t *testing.T) {
	s := lastSeat()
	assert.Equal(t, http.StatusNoContent, call(s, "undo", "a").Code)
	assert.Equal(t, http.StatusUnprocessableEntity, call(s, "do", "a").Code)
	assert.Equal(t, http.StatusOK, call(s, "do", "b").Code, "the seat is still free")
	assert.Equal(t, http.StatusUnprocessableEntity, call(s, "do", "c").Code, "the early undo added none")
}

func TestOnlyWhatIsPreparedCommits(t *testing.T) {
	s := lastSeat()
	assert.Equal(t, http.StatusUnprocessableEntity, call(s, "commit", "a").Code)
	call(s, "prepare", "b")
	assert.Equal(t, http.StatusNoContent, call(s, "commit", "b").Code)
}

func TestBadCallChangesNothing(t *testing.T) {
	s := lastSeat()
	assert.Equal(t, http.StatusNotFound, post(s, "/airline/sell/do", "a", "k", `{}`).Code)
	assert.Equal(t, http.StatusNotFound, call(s, "redo", "a").Code)
	assert.Equal(t, http.StatusBadRequest, post(s, "/airline/book/do", "a", "", `{"city": "Oslo"}`).Code)
	assert.Equal(t, http.StatusBadRequest, post(s, "/airline/book/do", "a", "k", `[1]`).Code)
	assert.Equal(t, http.StatusOK, call(s, "do", "a").Code)
}
