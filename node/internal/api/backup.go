package api

import (
	"net/http"
	"time"
)

const backupPath = "/v1/self/backup"

func (s *Server) backup(w http.ResponseWriter, r *http.Request) (any, error) {
	body := &archive{w: w}
	err := s.peer.Backup(r.Context(), body)
	if err != nil && body.begun {
		s.config.Log.Warn("a backup was broken off", "cause", err)
		panic(http.ErrAbortHandler) // so that the part does not pass for the whole
	}
	return written{}, err
}

// An archive is the body of a response, which can fail as any other until its first byte.
type archive struct {
	w     http.ResponseWriter
	begun bool
}

func (a *archive) Write(p []byte) (int, error) {
	if !a.begun {
		a.w.Header().Set("Content-Type", "application/x-tar")
		a.begun = true
	}
	control := http.NewResponseController(a.w)
	_ = control.SetWriteDeadline(time.Now().Add(writeWait))
	return a.w.Write(p)
}
