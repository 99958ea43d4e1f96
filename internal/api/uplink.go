package api

// UplinkStatus is the state of a spacecraft's way out.
type UplinkStatus struct {
	// Kind is tcp_client, tcp_server or udp.
	Kind      string `json:"kind"`
	Address   string `json:"address"`
	Connected bool   `json:"connected"`
	// Problem says why it is not connected.
	Problem string `json:"problem,omitempty"`
	// Writes counts packets, frames or CLTUs, and Retransmissions those that COP-1 repeated.
	Writes          uint64       `json:"writes"`
	Bytes           uint64       `json:"bytes"`
	Retransmissions uint64       `json:"retransmissions"`
	COP1            []COP1Status `json:"cop1,omitempty"`
}

// COP1Status is the state of FOP-1 on one virtual channel.
type COP1Status struct {
	VC        int    `json:"vc"`
	State     string `json:"state"`
	Suspended bool   `json:"suspended,omitempty"`
	// Alert says what stopped the channel.
	Alert       string `json:"alert,omitempty"`
	VS          int    `json:"vs"`
	Outstanding int    `json:"outstanding"`

	Window            int    `json:"window"`
	Timeout           string `json:"timeout"`
	TransmissionLimit int    `json:"transmission_limit"`
	TimeoutType       int    `json:"timeout_type"`
	// CLCW is the latest one, if any has come.
	CLCW *CLCW `json:"clcw,omitempty"`
}

// CLCW is a spacecraft's report on a virtual channel.
type CLCW struct {
	Received   string `json:"received"`
	Report     int    `json:"report"`
	Lockout    bool   `json:"lockout"`
	Wait       bool   `json:"wait"`
	Retransmit bool   `json:"retransmit"`
	NoRF       bool   `json:"no_rf"`
	NoBitLock  bool   `json:"no_bit_lock"`
	FARMB      int    `json:"farm_b"`
}

// COP1Directive is an operator's order to FOP-1. docs/uplink.md lists the actions.
type COP1Directive struct {
	// VC may be left out if only one channel has COP-1.
	VC     *int   `json:"vc,omitempty"`
	Action string `json:"action"`
	// Value is for the actions that start with set. A timeout is in milliseconds.
	Value *int `json:"value,omitempty"`
}
