package api

// Description is the OpenAPI document.
var Description = description

// Routes returns all that the server's table holds, as "METHOD PATH".
func Routes() []string { return routesOf((&Server{peer: struct{ Peer }{}}).table()) }

// PartnersDescription is the coordinator's OpenAPI document.
var PartnersDescription = partnersDescription

// PartnerRoutes is Routes for the coordinator.
func PartnerRoutes() []string { return routesOf((&Partners{}).table()) }

func routesOf(table map[string]Methods) (routes []string) {
	for path, methods := range table {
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

type Awaited = awaited
