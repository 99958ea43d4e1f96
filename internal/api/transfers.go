package api

import (
	"net/http"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// maxTransferBody holds the largest file in base64, and one that is somewhat too large, for a plainer refusal.
const maxTransferBody = 4 << 20

// TransferRequest is the body of POST /api/v1/spacecraft/{spacecraft}/transfers. The answer is Submitted.
type TransferRequest struct {
	SendOptions
	// Source is the file's name on the ground, which the server never opens. The default is Destination.
	Source      string `json:"source,omitempty"`
	Destination string `json:"destination"`
	// Data must be there, though it may be empty.
	Data []byte `json:"data"`
	// VC, NotBefore and ExpiresIn are as in a CommandRequest.
	VC        *uint32  `json:"vc,omitempty"`
	NotBefore tai.Time `json:"not_before,omitzero"`
	ExpiresIn string   `json:"expires_in,omitempty"`
}

// Check keeps a request that forgot its data from emptying a file on board.
func (r TransferRequest) Check() error {
	const maxName = 4096
	switch {
	case r.Data == nil:
		return Errorf(http.StatusBadRequest, `a transfer needs data, in base64; for an empty file, give ""`)
	case len(r.Source) > maxName || len(r.Destination) > maxName:
		return Errorf(http.StatusBadRequest, "a file's name is far too long: CFDP takes 255 bytes")
	}
	return r.SendOptions.Check()
}

// DecodeTransfer is DecodeChange with room for the file.
func DecodeTransfer(r *http.Request) (Change[TransferRequest], error) {
	return decodeChange[TransferRequest](r, maxTransferBody)
}
