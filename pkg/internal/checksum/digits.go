package checksum

import (
	"github.com/perigee-ground/perigee/pkg/internal/bitfield"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// digits is a decimal number, held as BCD or as ASCII.
type digits struct {
	data        []byte
	count, size int
	zero        uint64 // the code of the digit 0
}

func (d digits) at(i int) uint64 { return bitfield.Read(d.data, i*d.size, d.size) - d.zero }

// checkDigit makes a Func of a scheme. What is not all digits gives all ones,
// which is no digit.
func checkDigit(scheme func(digits) uint64, digitBits int, of *mdb.DataEncoding) Func {
	var zero uint64
	if of.Kind == mdb.StringEncoding {
		zero = '0'
	}
	return func(data []byte, size int) uint64 {
		number := digits{data, size / digitBits, digitBits, zero}
		for i := range number.count {
			if number.at(i) > 9 {
				return Mask(digitBits)
			}
		}
		return zero + scheme(number)
	}
}

// luhn is ISO/IEC 7812-1, annex B.
func luhn(number digits) (sum uint64) {
	for i := range number.count {
		digit := number.at(i)
		if (number.count-i)%2 == 1 {
			digit = 2*digit%10 + digit/5
		}
		sum += digit
	}
	return (10 - sum%10) % 10
}

// verhoeff multiplies permuted digits in the dihedral group of order 10, where
// 0 to 4 are rotations and 5 to 9 reflections.
func verhoeff(number digits) (product uint64) {
	permutation := [...]uint64{1, 5, 7, 6, 2, 8, 3, 0, 9, 4}
	for place := 1; place <= number.count; place++ {
		digit := number.at(number.count - place)
		for range place % 8 {
			digit = permutation[digit]
		}
		turn := product + digit
		if product >= 5 {
			turn = product + 10 - digit
		}
		product = turn%5 + 5*(product/5^digit/5)
	}
	if product < 5 {
		return (5 - product) % 5
	}
	return product
}

// dammTable is Damm's totally anti-symmetric quasigroup of order 10.
var dammTable = [...]string{
	"0317598642", "7092154863", "4206871359", "1750983426", "6123045978",
	"3674209581", "5869720134", "8945362017", "9438617205", "2581436790",
}

func damm(number digits) (interim uint64) {
	for i := range number.count {
		interim = uint64(dammTable[interim][number.at(i)] - '0')
	}
	return interim
}
