package choreography

import "github.com/sojourn-engine/sojourn/internal/process/value"

// composeNames puts every name of a definition in the form of [value.Name].
func (def *Definition) composeNames() {
	compose(&def.Name)
	for i := range def.Roles {
		compose(&def.Roles[i])
	}
	composeBindings(def.Variables)
	def.Body.composeNames()
	for i, part := range def.Parts {
		compose(&def.Parts[i].Name)
		part.Body.composeNames()
	}
	for _, rule := range def.Across {
		for i := range rule.On {
			compose(&rule.On[i].Operation)
		}
	}
}

func (a *Activity) composeNames() {
	if a == nil {
		return
	}
	compose(&a.Name, &a.From, &a.To)
	composeBindings(a.Set)
	if a.Request != nil {
		composeBindings(a.Request.Set)
	}
	for i, response := range a.Responses {
		a.Responses[i].Name = value.Name(response.Name)
		composeBindings(response.Set)
	}
	for _, child := range a.Children {
		child.composeNames()
	}
}

func composeBindings(bindings []Binding) {
	for i := range bindings {
		compose(&bindings[i].Name)
	}
}

func compose(names ...*Text) {
	for _, name := range names {
		name.Text = value.Name(name.Text)
	}
}
