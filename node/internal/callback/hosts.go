package callback

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/url"
	"slices"
	"strings"
)

// Hosts are those that a configuration allows, as [CheckHost] has them.
type Hosts []string

// Check returns why a URL is at none of them, or nil.
func (h Hosts) Check(address string) error {
	entries, err := entriesFor(address)
	if err == nil && !slices.ContainsFunc(h, func(entry string) bool { return slices.Contains(entries, strings.ToLower(entry)) }) {
		return fmt.Errorf("the configuration does not allow %.100q", entries[0])
	}
	return err
}

// entriesFor returns the two entries that would allow a URL, the narrower first.
func entriesFor(address string) ([]string, error) {
	u, err := url.Parse(address)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" || u.User != nil {
		return nil, errors.New("callback must be an http or https URL, without a user")
	}
	host, port := strings.ToLower(u.Hostname()), cmp.Or(u.Port(), map[string]string{"http": "80", "https": "443"}[u.Scheme])
	return []string{net.JoinHostPort(host, port), host}, nil
}
