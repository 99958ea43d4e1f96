package number

// signMagnitude reads a sign bit followed by a magnitude. Minus zero is zero.
func signMagnitude(word uint64, size int) int64 {
	sign := uint64(1) << (size - 1)
	if word&sign != 0 {
		return -int64(word &^ sign)
	}
	return int64(word)
}

// decimal reads binary-coded decimal with digitBits bits for each digit. If a
// digit is over 9, it returns word and false.
func decimal(word uint64, digitBits int) (value uint64, ok bool) {
	for weight, rest := uint64(1), word; rest != 0; weight, rest = weight*10, rest>>digitBits {
		digit := rest & (1<<digitBits - 1)
		if digit > 9 {
			return word, false
		}
		value += digit * weight
	}
	return value, true
}
