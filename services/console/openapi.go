package console

import (
	_ "embed"
	"net/http"
)

// openAPIFile is written by "make openapi".
//
//go:embed openapi.json
var openAPIFile []byte

func serveOpenAPI(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "application/json")
	_, _ = w.Write(openAPIFile)
}
