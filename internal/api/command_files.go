package api

import (
	"net/http"
)

// maxCommandFileBody holds a command file and a binary file of 16 MiB each, in base64.
const maxCommandFileBody = 48 << 20

// CommandFileRequest is the body of POST /api/v1/spacecraft/{spacecraft}/command-files.
type CommandFileRequest struct {
	SendOptions
	// Name stands for the file in messages and in the log. The default is its *FILENAME.
	Name    string `json:"name,omitempty"`
	Content []byte `json:"content"`
	// Binary is the content of the file that *BINARY_FILE names. The server never opens that path.
	Binary []byte `json:"binary,omitempty"`
}

// Check refuses a name that is too long to log with each command.
func (r CommandFileRequest) Check() error {
	const maxName = 255
	if len(r.Name) > maxName {
		return Errorf(http.StatusBadRequest, "a command file's name may have at most %d bytes", maxName)
	}
	return r.SendOptions.Check()
}

// DecodeCommandFile is DecodeChange with room for the files.
func DecodeCommandFile(r *http.Request) (Change[CommandFileRequest], error) {
	return decodeChange[CommandFileRequest](r, maxCommandFileBody)
}

// CommandFileResult answers a CommandFileRequest. Only a dry run can have Errors:
// any other request for such a file is refused.
type CommandFileResult struct {
	Submitted
	Report   string               `json:"report"`
	Errors   int                  `json:"errors"`
	Problems []CommandFileProblem `json:"problems"`
}

// CommandFileProblem is an error or a warning. Line is 0 if it concerns the whole file.
type CommandFileProblem struct {
	Line    int    `json:"line"`
	Warning bool   `json:"warning"`
	Message string `json:"message"`
}
