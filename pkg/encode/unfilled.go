package encode

import "encoding/binary"

// noteUnfilled tells of a length or a checksum that was left alone because its
// layout proves too little. The settings, once chosen, leave no such doubt.
func (r *run) noteUnfilled(packet *Packet) {
	if !packet.SpacePacket && r.set.options.Header == DetectHeader && r.resemblesHeader() {
		stated, right := int(binary.BigEndian.Uint16(r.data[lengthAt/8:])), len(r.data)-headerSize-1
		if stated != right {
			r.notef("it starts like a space packet, but its length is sent as %d, not %d; set header to ccsds to fill it in, or to none", stated, right)
		}
	}
	for _, f := range r.fields {
		if r.set.options.Checksum == DetectChecksum && f.Size >= 8 && f.Origin != Computed && r.isPlaceholder(f) && nameHas(f, "checksum", "crc") {
			r.notef("%s is sent as 0, since the database does not say how to compute it; set checksum to cfs, crc16 or none", f.Name)
		}
	}
}

// resemblesHeader reports whether the first bytes could be a telecommand's primary header.
func (r *run) resemblesHeader() bool {
	if len(r.data) <= headerSize || r.data[0]&versionAndType != asTelecommand {
		return false
	}
	length := r.fieldAt(lengthAt, 16)
	return length != nil && nameHas(length, "len") || binary.BigEndian.Uint16(r.data[flagsAt/8:]) == unsegmented<<countBits
}
