package cdl

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sojourn-engine/sojourn/internal/dpdl/foreignexpr"
	x "github.com/sojourn-engine/sojourn/internal/dpdl/xmltree"
	c "github.com/sojourn-engine/sojourn/internal/partners/choreography"
	"github.com/sojourn-engine/sojourn/internal/process/canonical"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
)

// IsPackage reports whether an element is the root of a WS-CDL file.
func IsPackage(root *x.Element) bool {
	return root.Name == "package" && (strings.Contains(root.Space, "/cdl") || root.Child("choreography", "roleType") != nil)
}

type xmlReader struct {
	def              c.Definition
	variables        map[string]string // the identifier of each name
	taken            map[string]bool
	errors, warnings process.Problems
}

// ReadXML reads a WS-CDL package. The error is a [process.Problems].
func ReadXML(root *x.Element) (_ *c.Definition, warnings process.Problems, _ error) {
	all := root.All("choreography")
	if !IsPackage(root) || len(all) == 0 {
		return nil, nil, process.Problems{{Pos: root.Pos, Message: "this is no WS-CDL package with a choreography in it"}}
	}
	r := &xmlReader{variables: map[string]string{}, taken: map[string]bool{"data": true}}
	for _, role := range root.All("roleType") {
		r.def.Roles = append(r.def.Roles, local(role, "name"))
	}
	main := slices.IndexFunc(all, func(e *x.Element) bool { return isTrue(e.Get("root")) })
	if main < 0 && len(all) > 1 {
		r.errorf(root.Pos, `one of the choreographies needs root="true"`)
	}
	for i, e := range all {
		if part := r.choreography(e); i == max(0, main) {
			r.def.Name, r.def.Body = part.Name, part.Body
		} else {
			r.def.Parts = append(r.def.Parts, part)
		}
	}
	if len(r.errors) > 0 {
		return nil, nil, canonical.Problems(r.errors)
	}
	return &r.def, r.warnings, nil
}

func (r *xmlReader) errorf(pos process.Pos, format string, args ...any) {
	r.errors = append(r.errors, process.Problem{Pos: pos, Message: fmt.Sprintf(format, args...)})
}

func (r *xmlReader) warnf(pos process.Pos, format string, args ...any) {
	r.warnings = append(r.warnings, process.Problem{Pos: pos, Message: fmt.Sprintf(format, args...)})
}

func isTrue(text string) bool { return text == "true" || text == "1" }

func withoutPrefix(name string) string { return name[strings.LastIndexByte(name, ':')+1:] }

// local returns the first of the attributes that e has, without its prefix.
func local(e *x.Element, names ...string) c.Text {
	for _, name := range names {
		if a := e.Attr(name); a != nil {
			return c.Text{Text: withoutPrefix(strings.TrimSpace(a.Value)), Pos: a.Pos}
		}
	}
	if e == nil {
		return c.Text{}
	}
	return c.Text{Pos: e.Pos}
}

// variable returns the identifier of a variable, which is unknown until it is assigned.
func (r *xmlReader) variable(name string) string {
	name = withoutPrefix(name)
	if r.variables[name] == "" {
		id := foreignexpr.Identifier(name)
		if r.taken[id] {
			id = fmt.Sprintf("%s_%d", id, len(r.taken))
		}
		r.variables[name], r.taken[id] = id, true
		r.def.Variables = append(r.def.Variables, c.Binding{Name: c.Text{Text: id}})
	}
	return r.variables[name]
}

func (r *xmlReader) choreography(e *x.Element) c.Part {
	for _, inner := range e.All("choreography") {
		part := r.choreography(inner)
		r.def.Parts = append(r.def.Parts, part)
	}
	if a := e.Attr("complete"); a != nil {
		r.warnf(a.Pos, "a condition for completing early is not checked")
	}
	for _, block := range append(e.All("exceptionBlock"), e.All("finalizerBlock")...) {
		r.warnf(block.Pos, "<%s> is left out, so its messages count as violations", block.Name)
	}
	body := r.activities(e, "relationship", "variableDefinitions", "choreography", "exceptionBlock", "finalizerBlock")
	return c.Part{Name: local(e, "name"), Body: &c.Activity{Kind: c.Sequence, Pos: e.Pos, Children: body}}
}

func (r *xmlReader) activities(parent *x.Element, others ...string) (list []*c.Activity) {
	for _, e := range parent.Children {
		if e.Space == parent.Space && e.Name != "description" && e.Name != "CDLExtension" && !slices.Contains(others, e.Name) {
			list = append(list, r.activity(e))
		}
	}
	return list
}

func (r *xmlReader) activity(e *x.Element) *c.Activity {
	a := &c.Activity{Pos: e.Pos}
	switch e.Name {
	case "noAction", "silentAction":
	case "sequence":
		a.Kind, a.Children = c.Sequence, r.activities(e)
	case "parallel":
		a.Kind, a.Children = c.Parallel, r.activities(e)
	case "choice":
		a.Kind, a.Children = c.Choice, r.activities(e)
	case "workunit":
		a.Kind, a.Children = c.Workunit, r.activities(e)
		a.Guard, a.Repeat, a.Block = r.condition(e.Attr("guard")), r.condition(e.Attr("repeat")), isTrue(e.Get("block"))
	case "interaction":
		r.interaction(a, e)
	case "assign":
		a.Kind = c.Sequence // each copy sees the one before
		for _, copied := range e.All("copy") {
			a.Children = append(a.Children, &c.Activity{Kind: c.Assign, Pos: copied.Pos, Set: r.copy(copied)})
		}
	case "perform":
		return r.perform(e)
	case "finalize":
		r.warnf(e.Pos, "<finalize> is left out")
	default:
		r.errorf(e.Pos, "<%.60s> is no activity", e.Name)
	}
	return a
}

// perform copies each bound variable into the performed choreography, and back.
func (r *xmlReader) perform(e *x.Element) *c.Activity {
	for _, inner := range e.All("choreography") {
		part := r.choreography(inner)
		r.def.Parts = append(r.def.Parts, part)
	}
	if a := e.Attr("block"); a != nil && !isTrue(a.Value) {
		r.warnf(a.Pos, "the choreography is performed in place, as if it blocked")
	}
	in, out := &c.Activity{Kind: c.Assign, Pos: e.Pos}, &c.Activity{Kind: c.Assign, Pos: e.Pos}
	for _, bind := range e.All("bind") {
		this, free := r.target(bind.Child("this")), r.target(bind.Child("free"))
		if this.Text != "" && free.Text != "" {
			in.Set = append(in.Set, c.Binding{Name: free, Value: "${" + this.Text + "}"})
			out.Set = append(out.Set, c.Binding{Name: this, Value: "${" + free.Text + "}"})
		}
	}
	call := &c.Activity{Kind: c.Perform, Pos: e.Pos, Name: local(e, "choreographyName")}
	if in.Set == nil {
		return call
	}
	return &c.Activity{Kind: c.Sequence, Pos: e.Pos, Children: []*c.Activity{in, call, out}}
}

func (r *xmlReader) interaction(a *c.Activity, e *x.Element) {
	roles := e.Child("participate")
	a.Kind, a.Name = c.Interaction, local(e, "operation")
	a.From, a.To = local(roles, "fromRoleTypeRef", "fromRole"), local(roles, "toRoleTypeRef", "toRole")
	records := map[string]*x.Element{}
	for _, record := range e.All("record") {
		records[record.Get("name")] = record
	}
	for _, part := range e.All("exchange") {
		exchange := c.Exchange{Name: part.Get("name")}
		for _, end := range append(part.All("send"), part.All("receive")...) {
			// What a message puts in a variable has an XML type, which its record does not show.
			if target := r.target(end); target.Text != "" && end.Name == "receive" {
				exchange.Set = append(exchange.Set, c.Binding{Name: target})
			}
			for name := range strings.FieldsSeq(end.Get("recordReference")) {
				if record := records[withoutPrefix(name)]; record != nil {
					exchange.Set = append(exchange.Set, r.copy(record)...)
				}
			}
		}
		switch action := c.Action(part.Get("action")); {
		case action == c.Respond:
			a.Responses = append(a.Responses, exchange)
		case action == c.Request && a.Request == nil:
			a.Request = &exchange
		default:
			r.errorf(part.Pos, `an exchange has the action "respond", or is the one with "request"`)
		}
	}
	if limit := e.Child("timeout").Attr("time-to-complete"); limit != nil {
		r.timeout(a, limit)
	}
}

func (r *xmlReader) timeout(a *c.Activity, limit *x.Attr) {
	text := strings.Trim(limit.Value, `'" `)
	if d, err := value.ParseDuration(text); err == nil && a.Request != nil && a.Responses != nil {
		a.Within = d
	} else if _, err := time.Parse(time.RFC3339Nano, text); err == nil {
		a.Deadline = c.Text{Text: text, Pos: limit.Pos}
	} else {
		r.warnf(limit.Pos, "the timeout %.60q is not checked: it is neither a date and time, nor a duration between a request and a response", limit.Value)
	}
}

// copy reads an element with a source and a target.
func (r *xmlReader) copy(e *x.Element) []c.Binding {
	target, source := r.target(e.Child("target")), e.Child("source")
	if target.Text == "" {
		return nil
	}
	b := c.Binding{Name: target}
	if cel, ok := r.translate(source.Get("expression") + source.Get("variable")); ok && !isPartial(e.Child("target")) {
		b.Value = "${" + cel + "}"
	}
	return []c.Binding{b}
}

func (r *xmlReader) condition(a *x.Attr) c.Text {
	if a == nil || strings.TrimSpace(a.Value) == "" {
		return c.Text{}
	}
	cel, ok := r.translate(a.Value)
	if !ok {
		cel = unknown
		r.warnf(a.Pos, "the %s %.60q goes beyond constants and comparisons of variables, so both outcomes are allowed", a.Name, a.Value)
	}
	return c.Text{Text: cel, Pos: a.Pos}
}
