package api

// Description is the OpenAPI document.
var Description = description

// Routes returns all that the server's table holds, as "METHOD PATH".
func Routes() (routes []string) {
	for path, methods := range (&Server{peer: struct{ Peer }{}}).table() {
		for method := range methods {
			routes = append(routes, method+" "+path)
		}
	}
	return routes
}

// Codes returns the codes of errors.
func Codes() (codes []string) {
	for code := range statusOf {
		codes = append(codes, string(code))
	}
	return codes
}
