package api

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"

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
