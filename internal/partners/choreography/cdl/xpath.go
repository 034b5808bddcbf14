package cdl

import (
	"regexp"
	"strconv"
	"strings"
	"sync"

	x "github.com/sojourn-engine/sojourn/internal/dpdl/xmltree"
	c "github.com/sojourn-engine/sojourn/internal/partners/choreography"
)

// maxTokens keeps a translation well inside what CEL parses.
const maxTokens = 100

var (
	// The arguments are a name, a part, a path and perhaps a role.
	getVariable = sync.OnceValue(func() *regexp.Regexp {
		const text = `\s*['"]([^'"]*)['"]\s*`
		return regexp.MustCompile(`^\s*(?:\w+:)?getVariable\(` + text + `(?:,` + text + `)?(?:,` + text + `)?(?:,[^()]*)?\)`)
	})
	token = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`^\s*('[^']*'|"[^"]*"|-?\d{1,15}(?:\.\d+)?|(?:true|false)(?:\(\))?|[A-Za-z]+|[!<>]=|[=<>()])`)
	})
)

// target returns the variable that the attribute "variable" of e names, if any.
func (r *xmlReader) target(e *x.Element) c.Text {
	if m := getVariable().FindStringSubmatch(e.Get("variable")); m != nil {
		return c.Text{Text: r.variable(m[1]), Pos: e.Pos}
	}
	return c.Text{}
}

func isPartial(e *x.Element) bool {
	m := getVariable().FindStringSubmatch(e.Get("variable"))
	return m == nil || m[2]+m[3] != ""
}

// translate turns XPath of constants, whole variables, comparisons, and, or and not
// into CEL. The result is null, and so unknown, while one of its variables is.
func (r *xmlReader) translate(xpath string) (string, bool) {
	var out, unset []string
	depth, wantsOperand := 0, true
	for rest := strings.TrimSpace(xpath); rest != ""; {
		var cel string
		opens, closes := true, true // whether it begins an operand, and whether it ends one
		if m := getVariable().FindStringSubmatch(rest); m != nil && m[2]+m[3] == "" {
			cel, rest = r.variable(m[1]), rest[len(m[0]):]
			unset = append(unset, cel+" == null")
		} else if m := token().FindStringSubmatch(rest); m != nil {
			cel, opens, closes = translateToken(m[1])
			rest = rest[len(m[0]):]
		}
		switch cel {
		case "(":
			depth++
		case ")":
			depth--
		}
		if cel == "" || opens != wantsOperand || depth < 0 || len(out) == maxTokens || cel == "!" && !strings.HasPrefix(strings.TrimSpace(rest), "(") {
			return "", false
		}
		out, wantsOperand = append(out, cel), !closes
	}
	cel := strings.Join(out, " ")
	if unset != nil {
		cel = strings.Join(unset, " || ") + " ? null : (" + cel + ")"
	}
	return cel, !wantsOperand && depth == 0
}

func translateToken(t string) (cel string, opens, closes bool) {
	operators := map[string]string{"=": "==", "!=": "!=", "<": "<", "<=": "<=", ">": ">", ">=": ">=", "and": "&&", "or": "||"}
	switch word := strings.Trim(strings.TrimSuffix(t, "()"), `'"`); {
	case operators[t] != "":
		return operators[t], false, false
	case t == "(":
		return t, true, false
	case t == "not":
		return "!", true, false
	case t == ")":
		return t, false, true
	case word == "true" || word == "false": // models write them with and without quotes
		return word, true, true
	case t[0] == '\'' || t[0] == '"':
		return strconv.Quote(t[1 : len(t)-1]), true, true
	case t[0] <= '9':
		return t, true, true
	}
	return "", false, false
}
