#include "textflag.h"

DATA lowHalf<>+0(SB)/1, $0x0f
GLOBL lowHalf<>(SB), RODATA|NOPTR, $1

// A permutation that moves each 32-bit word down one place.
DATA wordDown<>+0(SB)/8, $0x0007060504030201
GLOBL wordDown<>(SB), RODATA|NOPTR, $8

// SPLIT loads 32 bytes as their high and low half-bytes. Y15 holds lowHalf.
#define SPLIT(from, high, low) \
	VMOVDQU from, low;       \
	VPSRLW  $4, low, high;   \
	VPAND   Y15, low, low;   \
	VPAND   Y15, high, high

// func xorAVX2(dst, src []byte)
TEXT ·xorAVX2(SB), NOSPLIT, $0-48
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ src_base+24(FP), SI
	XORQ AX, AX

loop:
	VMOVDQU (DI)(AX*1), Y0
	VPXOR   (SI)(AX*1), Y0, Y0
	VMOVDQU Y0, (DI)(AX*1)
	ADDQ    $32, AX
	CMPQ    AX, CX
	JB      loop
	VZEROUPPER
	RET

// DIVIDE takes four symbols of codeword n into its remainder, which x and y
// both name, and goes to the next step after the last codeword. Each rotation
// and mask turns one byte into its offset in a table of 32-byte rows.
#define DIVIDE(n, x, y) \
	VMOVD    x, AX;                     \
	XORL     (4*n)(SP), AX;             \
	VPERMD   y, Y14, y;                 \
	VPBLENDD $0x80, Y15, y, y;          \
	RORXL    $27, AX, R8;               \
	RORXL    $3, AX, R9;                \
	RORXL    $11, AX, R10;              \
	SHRL     $19, AX;                   \
	ANDL     R11, R8;                   \
	ANDL     R11, R9;                   \
	ANDL     R11, R10;                  \
	ANDL     R11, AX;                   \
	VMOVDQU  (BX)(R8*1), Y8;            \
	VPXOR    8192(BX)(R9*1), y, y;      \
	VPXOR    16384(BX)(R10*1), Y8, Y8;  \
	VPXOR    24576(BX)(AX*1), y, y;     \
	VPXOR    Y8, y, y;                  \
	CMPQ     DX, $(n+1);                \
	JEQ      next

// func divideAVX2(out *[8]remainder, table *feedbackTable, gather *[2][32]byte, in *byte, steps, interleave int)
//
// The codewords advance side by side, so that each hides the others' latency.
TEXT ·divideAVX2(SB), NOSPLIT, $32-48
	MOVQ table+8(FP), BX
	MOVQ gather+16(FP), AX
	MOVQ in+24(FP), SI
	MOVQ steps+32(FP), CX
	MOVQ interleave+40(FP), DX
	MOVL $0x1fe0, R11
	VZEROALL
	VMOVDQU   (AX), Y12
	VMOVDQU   32(AX), Y13
	VPMOVZXBD wordDown<>(SB), Y14

step:
	// Undo the interleaving: one 32-bit word on the stack for each codeword.
	VBROADCASTI128 (SI), Y8
	VBROADCASTI128 (SI)(DX*2), Y9
	VPSHUFB        Y12, Y8, Y8
	VPSHUFB        Y13, Y9, Y9
	VPOR           Y8, Y9, Y8
	VMOVDQU        Y8, (SP)
	DIVIDE(0, X0, Y0)
	DIVIDE(1, X1, Y1)
	DIVIDE(2, X2, Y2)
	DIVIDE(3, X3, Y3)
	DIVIDE(4, X4, Y4)
	DIVIDE(5, X5, Y5)
	DIVIDE(6, X6, Y6)
	DIVIDE(7, X7, Y7)

next:
	LEAQ (SI)(DX*4), SI
	DECQ CX
	JNZ  step

	MOVQ    out+0(FP), DI
	VMOVDQU Y0, (DI)
	VMOVDQU Y1, 32(DI)
	VMOVDQU Y2, 64(DI)
	VMOVDQU Y3, 96(DI)
	VMOVDQU Y4, 128(DI)
	VMOVDQU Y5, 160(DI)
	VMOVDQU Y6, 192(DI)
	VMOVDQU Y7, 224(DI)
	VZEROUPPER
	RET

// HORNER takes the four rows in Z4 to Z7 into the syndromes of eight roots,
// whose powers from the fourth to the first are in p4 to p1.
#define HORNER(sums, p4, p3, p2, p1) \
	VGF2P8AFFINEQB $0, p3, Z4, Z8;     \
	VGF2P8AFFINEQB $0, p2, Z5, Z9;     \
	VGF2P8AFFINEQB $0, p1, Z6, Z10;    \
	VGF2P8AFFINEQB $0, p4, sums, sums; \
	VPTERNLOGQ     $0x96, Z10, Z9, Z8; \
	VPTERNLOGQ     $0x96, Z8, Z7, sums

// func cleanGFNI(roots *rootMatrices, in *byte, steps, interleave int, words uint64) bool
//
// Each 64-bit lane belongs to one root, and each byte in it to one codeword.
TEXT ·cleanGFNI(SB), NOSPLIT, $0-41
	MOVQ roots+0(FP), AX
	MOVQ in+8(FP), SI
	MOVQ steps+16(FP), CX
	MOVQ interleave+24(FP), DX
	LEAQ (DX)(DX*2), BX
	VZEROALL
	VMOVDQU64 0(AX), Z16
	VMOVDQU64 64(AX), Z17
	VMOVDQU64 128(AX), Z18
	VMOVDQU64 192(AX), Z19
	VMOVDQU64 256(AX), Z20
	VMOVDQU64 320(AX), Z21
	VMOVDQU64 384(AX), Z22
	VMOVDQU64 448(AX), Z23
	VMOVDQU64 512(AX), Z24
	VMOVDQU64 576(AX), Z25
	VMOVDQU64 640(AX), Z26
	VMOVDQU64 704(AX), Z27
	VMOVDQU64 768(AX), Z28
	VMOVDQU64 832(AX), Z29
	VMOVDQU64 896(AX), Z30
	VMOVDQU64 960(AX), Z31

step:
	VPBROADCASTQ (SI), Z4
	VPBROADCASTQ (SI)(DX*1), Z5
	VPBROADCASTQ (SI)(DX*2), Z6
	VPBROADCASTQ (SI)(BX*1), Z7
	HORNER(Z0, Z16, Z20, Z24, Z28)
	HORNER(Z1, Z17, Z21, Z25, Z29)
	HORNER(Z2, Z18, Z22, Z26, Z30)
	HORNER(Z3, Z19, Z23, Z27, Z31)
	LEAQ         (SI)(DX*4), SI
	DECQ         CX
	JNZ          step

	VPTERNLOGQ   $0xfe, Z2, Z1, Z0
	VPORQ        Z3, Z0, Z0
	MOVQ         words+32(FP), AX
	VPBROADCASTQ AX, Z1
	VPTESTMQ     Z1, Z0, K1
	KORTESTW     K1, K1
	SETEQ        ret+40(FP)
	VZEROUPPER
	RET

// func combineAVX2(dst, coefficients, rows []byte, stride int, halves *[256][32]byte)
TEXT ·combineAVX2(SB), NOSPLIT, $0-88
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), DX
	MOVQ coefficients_base+24(FP), R8
	MOVQ coefficients_len+32(FP), R9
	MOVQ rows_base+48(FP), R10
	MOVQ stride+72(FP), R12
	MOVQ halves+80(FP), BX
	VPBROADCASTB lowHalf<>(SB), Y15
	XORQ R11, R11

column:
	VPXOR Y0, Y0, Y0
	LEAQ  (R10)(R11*1), SI
	XORQ  CX, CX

row:
	// A product is the sum of the products with the two half-bytes.
	MOVBLZX        (R8)(CX*1), AX
	SHLL           $5, AX
	VBROADCASTI128 (BX)(AX*1), Y1
	VBROADCASTI128 16(BX)(AX*1), Y2
	SPLIT((SI), Y4, Y3)
	VPSHUFB        Y3, Y1, Y1
	VPSHUFB        Y4, Y2, Y2
	VPXOR          Y1, Y2, Y1
	VPXOR          Y1, Y0, Y0
	ADDQ           R12, SI
	INCQ           CX
	CMPQ           CX, R9
	JB             row

	VMOVDQU Y0, (DI)(R11*1)
	ADDQ    $32, R11
	CMPQ    R11, DX
	JB      column
	VZEROUPPER
	RET

// DISTANCE adds to Y10 the wrong bits in half-byte n of 32 windows.
#define DISTANCE(n, halves) \
	VBROADCASTI128 (16*n)(R8), Y11;  \
	VPSHUFB        halves, Y11, Y11; \
	VPADDB         Y11, Y10, Y10

// func skipAVX2(data []byte, distances *[8][10][16]byte, bias, threshold int) int
TEXT ·skipAVX2(SB), NOSPLIT, $0-56
	MOVQ data_base+0(FP), SI
	MOVQ data_len+8(FP), CX
	MOVQ distances+24(FP), BX
	LEAQ 1280(BX), R9
	MOVQ bias+32(FP), AX
	VMOVD        AX, X13
	VPBROADCASTB X13, Y13
	MOVQ threshold+40(FP), AX
	VMOVD        AX, X14
	VPBROADCASTB X14, Y14
	VPBROADCASTB lowHalf<>(SB), Y15
	XORQ DX, DX

window:
	SPLIT(0(SI)(DX*1), Y0, Y1)
	SPLIT(1(SI)(DX*1), Y2, Y3)
	SPLIT(2(SI)(DX*1), Y4, Y5)
	SPLIT(3(SI)(DX*1), Y6, Y7)
	SPLIT(4(SI)(DX*1), Y8, Y9)
	VPXOR Y12, Y12, Y12
	MOVQ  BX, R8

shift:
	VMOVDQA Y13, Y10
	DISTANCE(0, Y0)
	DISTANCE(1, Y1)
	DISTANCE(2, Y2)
	DISTANCE(3, Y3)
	DISTANCE(4, Y4)
	DISTANCE(5, Y5)
	DISTANCE(6, Y6)
	DISTANCE(7, Y7)
	DISTANCE(8, Y8)
	DISTANCE(9, Y9)
	VPMAXUB Y10, Y12, Y12
	ADDQ    $160, R8
	CMPQ    R8, R9
	JB      shift

	VPMAXUB   Y14, Y12, Y10
	VPCMPEQB  Y10, Y12, Y10
	VPMOVMSKB Y10, AX
	TESTL     AX, AX
	JNZ       found
	ADDQ      $32, DX
	CMPQ      DX, CX
	JB        window
	JMP       done

found:
	BSFL AX, AX
	ADDQ AX, DX

done:
	MOVQ DX, ret+48(FP)
	VZEROUPPER
	RET
