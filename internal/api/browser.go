package api

import (
	"net"
	"net/http"
	"net/url"
	"strings"
)

// securityHeaders go on every response. The web app has no inline script or style, and loads nothing from elsewhere.
var securityHeaders = map[string]string{
	"Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
		"base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
	"X-Content-Type-Options":       "nosniff",
	"X-Frame-Options":              "DENY",
	"Referrer-Policy":              "same-origin",
	"Cross-Origin-Opener-Policy":   "same-origin",
	"Cross-Origin-Resource-Policy": "same-origin",
	"Cache-Control":                "no-store",
}

const strictTransport = "Strict-Transport-Security"

func (r *Router) setSecurityHeaders(header http.Header) {
	for name, value := range securityHeaders {
		header.Set(name, value)
	}
	if strings.HasPrefix(r.origin, "https:") {
		header.Set(strictTransport, "max-age=31536000")
	}
}

// DropSecurityHeaders is for a proxy behind a Router, whose response has them already.
func DropSecurityHeaders(response *http.Response) error {
	for name := range securityHeaders {
		response.Header.Del(name)
	}
	response.Header.Del(strictTransport)
	return nil
}

// SignInHeader marks a request that a console with sign-in passes on unchecked, for the service to check.
const SignInHeader = "Perigee-Sign-In"

// checkSource refuses what a page of another site makes a browser send and, with no sign-in, what may come from another machine.
func (r *Router) checkSource(req *http.Request) error {
	// Whoever reaches that console would be an admin here.
	if !r.HasSignIn() && req.Header.Get(SignInHeader) != "" {
		return Errorf(http.StatusBadGateway, "the console has sign-in and this service has none; give every process the same --access file")
	}
	// A foreign name that resolves to loopback would make its pages ours.
	if !r.HasSignIn() && !isLoopbackName((&url.URL{Host: req.Host}).Hostname()) {
		return Errorf(http.StatusForbidden, "with no sign-in configured, Perigee answers only as localhost or a loopback address, not as %.80q", req.Host)
	}
	foreign := false
	if origin := req.Header.Get("Origin"); origin != "" {
		parsed, err := url.Parse(origin)
		sameHost := err == nil && strings.EqualFold(parsed.Host, req.Host) && (parsed.Scheme == "https" || !strings.HasPrefix(r.origin, "https:"))
		foreign = origin != r.origin && !sameHost
	}
	if site := req.Header.Get("Sec-Fetch-Site"); site == "cross-site" || site == "same-site" {
		followsLink := req.Method == http.MethodGet && req.Header.Get("Sec-Fetch-Mode") == "navigate"
		foreign = foreign || !followsLink
	}
	if foreign {
		return Errorf(http.StatusForbidden, "a page of another site cannot call Perigee")
	}
	return nil
}

func isLoopbackName(host string) bool {
	return strings.EqualFold(host, "localhost") || net.ParseIP(host).IsLoopback()
}
