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
	u, err := url.Parse(address)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" || u.User != nil {
		return errors.New("it is no http or https URL without a user")
	}
	host, port := u.Hostname(), cmp.Or(u.Port(), map[string]string{"http": "80", "https": "443"}[u.Scheme])
	if !slices.ContainsFunc(h, func(entry string) bool {
		return strings.EqualFold(entry, net.JoinHostPort(host, port)) || strings.EqualFold(entry, host)
	}) {
		return fmt.Errorf("the configuration does not allow %.100q", u.Host)
	}
	return nil
}
