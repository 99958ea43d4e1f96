package api

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/perigee-ground/perigee/pkg/client"
)

// Error is the body of every response that is not a success.
type Error = client.Error

// Errorf makes an error that reaches the client with an HTTP status.
func Errorf(status int, format string, args ...any) error {
	return &Error{Status: status, Message: fmt.Sprintf(format, args...)}
}

// WriteError answers with err, which is an internal error unless it wraps an Error.
func WriteError(w http.ResponseWriter, err error) {
	body := Error{Status: statusOf(err), Message: err.Error()}
	w.Header().Set("Content-Type", "application/json")
	switch body.Status {
	case http.StatusUnauthorized:
		w.Header().Set("WWW-Authenticate", "Bearer")
	case http.StatusTooManyRequests:
		w.Header().Set("Retry-After", "1")
	}
	w.WriteHeader(body.Status)
	_ = json.NewEncoder(w).Encode(body)
}

func statusOf(err error) int {
	if err == nil {
		return http.StatusOK
	}
	if known, ok := errors.AsType[*Error](err); ok {
		return known.Status
	}
	return http.StatusInternalServerError
}

// clientsFault gives a status to an error from reading a request, unless it has one.
func clientsFault(err error) error {
	switch {
	case err == nil || errors.As(err, new(*Error)):
		return err
	case errors.As(err, new(*http.MaxBytesError)):
		return Errorf(http.StatusRequestEntityTooLarge, "%v", err)
	default:
		return Errorf(http.StatusBadRequest, "%v", err)
	}
}

// refuseUnknown answers a request that no route takes.
func (r *Router) refuseUnknown(w http.ResponseWriter, req *http.Request) {
	var allowed []string
	for _, method := range []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete} {
		other := *req
		other.Method = method
		if _, pattern := r.mux.Handler(&other); pattern != "/" {
			allowed = append(allowed, method)
		}
	}
	if len(allowed) == 0 {
		WriteError(w, Errorf(http.StatusNotFound, "there is no route %.20s %.200s here", req.Method, req.URL.Path))
		return
	}
	w.Header().Set("Allow", strings.Join(allowed, ", "))
	WriteError(w, Errorf(http.StatusMethodNotAllowed, "%.200s takes %s, not %.20s", req.URL.Path, strings.Join(allowed, " or "), req.Method))
}
