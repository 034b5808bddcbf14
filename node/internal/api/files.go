package api

import (
	"context"
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"
	"unicode"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/internal/node/newfile"
	"github.com/sojourn-engine/sojourn/node/internal/store"
)

const (
	// minTokenBytes refuses a token file that was emptied or cut short.
	minTokenBytes = 16
	// publishPause is between two tries at writing the files on a full disk.
	publishPause = 500 * time.Millisecond
)

// loadToken keeps the token from one run to the next, so that scripts may too.
// It makes a new one if the file is missing or holds none, and does not save that.
func loadToken(config Config) (token string, saved bool, err error) {
	path := filepath.Join(config.Home, localapi.TokenFile)
	data, err := os.ReadFile(path)
	switch token = strings.TrimSpace(string(data)); {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return "", false, err
	case len(token) >= minTokenBytes && !strings.ContainsFunc(token, unfitForHeader):
		return token, true, os.Chmod(path, 0o600)
	default:
		config.Log.Warn("the API's token is empty, cut short or damaged, and is replaced by a new one", "file", path)
	}
	return rand.Text(), false, nil
}

// unfitForHeader finds the zeros that a power cut leaves, which no client could send.
func unfitForHeader(r rune) bool { return r <= unicode.MaxASCII && r != '\t' && unicode.IsControl(r) }

// publish writes the files by which clients find the API, and sets s.withdraw. A
// full disk does not keep the peer from starting: they are written once there is room.
func (s *Server) publish(tokenSaved bool) error {
	addressFile := filepath.Join(s.config.Home, localapi.AddressFile)
	write := func() error {
		if !tokenSaved {
			if err := newfile.Replace(filepath.Join(s.config.Home, localapi.TokenFile), []byte(s.token+"\n")); err != nil {
				return err
			}
			tokenSaved = true
		}
		return newfile.Replace(addressFile, []byte(s.address+"\n"))
	}
	link := filepath.Join(s.config.Home, localapi.AddressLink)
	withdraw := func() {
		newfile.Withdraw(addressFile)
		_ = os.Remove(link) // mostly there is none
	}
	withdraw() // what a killed peer has left
	err := write()
	if err != nil && !store.LacksRoom(err) {
		return err
	} else if err != nil && (!tokenSaved || os.Symlink(s.address, link) != nil) {
		s.config.Log.Error("commands cannot find this peer until the disk has room", "cause", err)
	}
	ctx, stop := context.WithCancel(context.Background())
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		for ; err != nil; err = write() {
			select {
			case <-ctx.Done():
				return
			case <-time.After(publishPause):
			}
		}
	}()
	s.withdraw = func() {
		stop()
		<-stopped
		withdraw()
	}
	return nil
}
