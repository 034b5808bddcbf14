package cel

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"
)

// numberOf returns the value of a number token, before which sign is "" or "-".
func numberOf(sign, token string) (ref.Val, error) {
	spelling, isHex := strings.CutPrefix(token, "0x")
	base := 10
	if isHex {
		base = 16
	}
	var value ref.Val
	var err error
	switch {
	case isUnsigned(token):
		var u uint64
		u, err = strconv.ParseUint(spelling[:len(spelling)-1], base, 64)
		value = types.Uint(u)
	case !isHex && strings.ContainsAny(spelling, ".eE"):
		var f float64
		f, err = strconv.ParseFloat(sign+spelling, 64)
		value = types.Double(f)
	default:
		var i int64
		i, err = strconv.ParseInt(sign+spelling, base, 64)
		value = types.Int(i)
	}
	if err != nil {
		return nil, errors.New("this number does not fit in 64 bits")
	}
	return value, nil
}

func isUnsigned(number string) bool { return startsWith(number[len(number)-1:], "uU") }

func openingQuote(s string) string {
	if len(s) >= 3 && s[1] == s[0] && s[2] == s[0] {
		return s[:3]
	}
	return s[:1]
}

// closingQuote returns the index of the last byte of the text that s starts
// with, or len(s) if it is never closed. Its prefix ends at start.
func closingQuote(s string, start int) int {
	quote, raw := openingQuote(s[start:]), strings.ContainsAny(s[:start], "rR")
	for i := start + len(quote); i < len(s); i++ {
		if strings.HasPrefix(s[i:], quote) {
			return i + len(quote) - 1
		}
		if s[i] == '\\' && !raw {
			i++
		}
	}
	return len(s)
}

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// textOf returns the value of a text token.
func textOf(token string) (ref.Val, error) {
	start := strings.IndexAny(token, `"'`)
	prefix, quote := token[:start], openingQuote(token[start:])
	if closingQuote(token, start) == len(token) || len(quote) == 1 && strings.ContainsAny(token, "\r\n") {
		return nil, errors.New("this quote is never closed")
	}
	body, isBytes := lineEnds.Replace(token[start+len(quote):len(token)-len(quote)]), startsWith(prefix, "bB")
	var err error
	if !strings.ContainsAny(prefix, "rR") {
		body, err = unescape(body, isBytes)
	}
	if isBytes {
		return types.Bytes(body), err
	}
	return types.String(body), err
}

// unescape leans on Go's escapes, which are CEL's but for a few. An escape by
// number gives a byte in bytes, and a character in a string.
func unescape(body string, isBytes bool) (string, error) {
	var out strings.Builder
	for {
		plain, escape, found := strings.Cut(body, `\`)
		if out.WriteString(plain); !found {
			return out.String(), nil
		}
		if startsWith(escape, "\"'`?") {
			out.WriteByte(escape[0])
			body = escape[1:]
			continue
		}
		const longest = len("U0010FFFF")
		spelling := `\` + escape[:min(longest, len(escape))]
		if startsWith(escape, "X") {
			spelling = `\x` + spelling[2:]
		}
		r, isUnicode, tail, err := strconv.UnquoteChar(spelling, 0)
		switch {
		case err != nil, isUnicode && isBytes:
			return "", fmt.Errorf(`\%.1s starts no valid escape; write \\ for a backslash, or r before the quote`, escape)
		case isBytes:
			out.WriteByte(byte(r))
		default:
			out.WriteRune(r)
		}
		body = escape[len(spelling)-len(tail)-1:]
	}
}
