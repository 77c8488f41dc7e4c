//go:build !purego

// The passes of fft.go, line for line. A Y register holds four points, each as its real and its imaginary part.

#include "textflag.h"

#define SWAP_PARTS $0xb1

// BUTTERFLY takes a, b, c and d from SI, R8 bytes apart, and leaves its results in Y0 to Y3. R9 is 3·R8, and Y15 is zero.
#define BUTTERFLY \
	VMOVUPS   (SI), Y0           \ // a
	VMOVUPS   (SI)(R8*1), Y1     \ // b
	VADDPS    (SI)(R8*2), Y0, Y4 \ // sum
	VSUBPS    (SI)(R8*2), Y0, Y5 \ // difference
	VADDPS    (SI)(R9*1), Y1, Y6 \ // others
	VSUBPS    (SI)(R9*1), Y1, Y7 \
	VPERMILPS SWAP_PARTS, Y7, Y7 \
	VADDSUBPS Y7, Y15, Y7        \ // i·(b - d), which is -turned
	VADDPS    Y6, Y4, Y0         \
	VSUBPS    Y7, Y5, Y1         \
	VSUBPS    Y6, Y4, Y2         \
	VADDPS    Y7, Y5, Y3

// TIMES multiplies z by twiddles, given as their real parts twice over and their imaginary parts twice over.
#define TIMES(z, reals, imags) \
	VPERMILPS SWAP_PARTS, z, Y4 \
	VMULPS    reals, z, z       \
	VMULPS    imags, Y4, Y4     \
	VADDSUBPS Y4, z, z

// func firstPassAVX(out, in, twiddles *complex64, groups int)
TEXT ·firstPassAVX(SB), NOSPLIT, $0-32
	MOVQ   out+0(FP), DI
	MOVQ   in+8(FP), SI
	MOVQ   twiddles+16(FP), BX
	MOVQ   groups+24(FP), CX
	LEAQ   (CX*8), R8          // bytes in a quarter, and in one output's twiddles
	LEAQ   (R8)(R8*2), R9
	VXORPS Y15, Y15, Y15

fourGroups:
	BUTTERFLY
	VMOVSLDUP (BX), Y8
	VMOVSHDUP (BX), Y9
	TIMES(Y1, Y8, Y9)
	VMOVSLDUP (BX)(R8*1), Y8
	VMOVSHDUP (BX)(R8*1), Y9
	TIMES(Y2, Y8, Y9)
	VMOVSLDUP (BX)(R8*2), Y8
	VMOVSHDUP (BX)(R8*2), Y9
	TIMES(Y3, Y8, Y9)

	// Each group's four outputs lie together, so the registers are transposed.
	VUNPCKLPD  Y1, Y0, Y4
	VUNPCKHPD  Y1, Y0, Y5
	VUNPCKLPD  Y3, Y2, Y6
	VUNPCKHPD  Y3, Y2, Y7
	VPERM2F128 $0x20, Y6, Y4, Y0 // the lower halves
	VPERM2F128 $0x20, Y7, Y5, Y1
	VPERM2F128 $0x31, Y6, Y4, Y2 // the upper halves
	VPERM2F128 $0x31, Y7, Y5, Y3
	VMOVUPS    Y0, (DI)
	VMOVUPS    Y1, 32(DI)
	VMOVUPS    Y2, 64(DI)
	VMOVUPS    Y3, 96(DI)
	ADDQ       $32, SI
	ADDQ       $32, BX
	ADDQ       $128, DI
	SUBQ       $4, CX
	JNZ        fourGroups
	VZEROUPPER
	RET

// func passAVX(out, in, twiddles *complex64, groups, stride int)
TEXT ·passAVX(SB), NOSPLIT, $0-40
	MOVQ   out+0(FP), DI
	MOVQ   in+8(FP), SI
	MOVQ   twiddles+16(FP), BX
	MOVQ   groups+24(FP), CX
	MOVQ   stride+32(FP), R10
	SHLQ   $3, R10             // bytes in a run
	LEAQ   (R10)(R10*2), R11
	MOVQ   R10, R8
	IMULQ  CX, R8              // bytes in a quarter
	LEAQ   (R8)(R8*2), R9
	LEAQ   (CX*8), R12         // bytes in one output's twiddles
	VXORPS Y15, Y15, Y15

group:
	VBROADCASTSS (BX), Y8
	VBROADCASTSS 4(BX), Y9
	VBROADCASTSS (BX)(R12*1), Y10
	VBROADCASTSS 4(BX)(R12*1), Y11
	VBROADCASTSS (BX)(R12*2), Y12
	VBROADCASTSS 4(BX)(R12*2), Y13
	MOVQ         R10, DX

fourPoints:
	BUTTERFLY
	TIMES(Y1, Y8, Y9)
	TIMES(Y2, Y10, Y11)
	TIMES(Y3, Y12, Y13)
	VMOVUPS Y0, (DI)
	VMOVUPS Y1, (DI)(R10*1)
	VMOVUPS Y2, (DI)(R10*2)
	VMOVUPS Y3, (DI)(R11*1)
	ADDQ    $32, SI
	ADDQ    $32, DI
	SUBQ    $32, DX
	JNZ     fourPoints
	ADDQ    R11, DI         // past the other three outputs
	ADDQ    $8, BX
	DECQ    CX
	JNZ     group
	VZEROUPPER
	RET
