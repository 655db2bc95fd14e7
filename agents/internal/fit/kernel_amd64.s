//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// FOUR does runPortable's loop body for the four hypotheses from AX+at, keeping the least error in best.
#define FOUR(at, best) \
	VCVTPS2PD (4*at)(SI)(AX*4), Y0; \
	VSUBPD    Y0, Y8, Y0;               /* e */ \
	VADDPD    (8*at)(R8)(AX*8), Y0, Y1; /* sum */ \
	VMULPD    Y0, Y0, Y0; \
	VADDPD    (8*at)(R9)(AX*8), Y0, Y2; /* squares */ \
	VMOVUPD   Y1, (8*at)(R8)(AX*8); \
	VMOVUPD   Y2, (8*at)(R9)(AX*8); \
	VMULPD    Y10, Y1, Y3; \
	VROUNDPD  $8, Y3, Y3;               /* level */ \
	VMOVUPD   (8*at)(R11)(AX*8), Y4; \
	VSUBPD    Y11, Y4, Y4; \
	VMAXPD    Y4, Y3, Y3; \
	VMINPD    Y12, Y3, Y3; \
	VMULPD    Y9, Y3, Y4; \
	VADDPD    Y1, Y1, Y1; \
	VSUBPD    Y1, Y4, Y4; \
	VMULPD    Y3, Y4, Y4; \
	VADDPD    Y2, Y4, Y4;               /* error */ \
	VMOVUPD   Y4, (8*at)(R10)(AX*8); \
	VMINPD    Y4, best, best

// func runAVX2(p *pass) float64
TEXT ·runAVX2(SB), NOSPLIT, $0-16
	MOVQ         p+0(FP), DI
	MOVQ         pass_shapes(DI), SI
	MOVQ         (pass_shapes+8)(DI), CX
	MOVQ         pass_s1(DI), R8
	MOVQ         pass_s2(DI), R9
	MOVQ         pass_errs(DI), R10
	MOVQ         pass_lowest(DI), R11
	VBROADCASTSD pass_reading(DI), Y8
	VBROADCASTSD pass_count(DI), Y9
	MOVQ         $0x3ff0000000000000, AX // 1
	VMOVQ        AX, X10
	VDIVSD       X9, X10, X10
	VBROADCASTSD X10, Y10
	VBROADCASTSD pass_centre(DI), Y11
	VBROADCASTSD pass_highest(DI), Y12
	VSUBPD       Y11, Y12, Y12
	MOVQ         $0x7ff0000000000000, AX // +Inf
	VMOVQ        AX, X13
	VBROADCASTSD X13, Y13
	VMOVAPD      Y13, Y14
	XORQ         AX, AX

loop:
	FOUR(0, Y13)
	FOUR(4, Y14)
	ADDQ $8, AX
	CMPQ AX, CX
	JLT  loop

	VMINPD       Y14, Y13, Y13
	VEXTRACTF128 $1, Y13, X0
	VMINPD       X0, X13, X0
	VPERMILPD    $1, X0, X1
	VMINSD       X1, X0, X0
	VMOVSD       X0, ret+8(FP)
	VZEROUPPER
	RET

// func markAVX2(errs []float64, limit float64, mask []uint64)
TEXT ·markAVX2(SB), NOSPLIT, $0-56
	MOVQ         errs_base+0(FP), SI
	MOVQ         errs_len+8(FP), DX
	VBROADCASTSD limit+24(FP), Y8
	MOVQ         mask_base+32(FP), DI

word:
	XORQ R8, R8
	XORQ CX, CX

eight:
	VCMPPD    $13, (SI), Y8, Y0 // limit >= error
	VCMPPD    $13, 32(SI), Y8, Y1
	VMOVMSKPD Y0, AX
	VMOVMSKPD Y1, BX
	SHLQ      $4, BX
	ORQ       BX, AX
	SHLQ      CX, AX
	ORQ       AX, R8
	ADDQ      $64, SI
	SUBQ      $8, DX
	JZ        last
	ADDQ      $8, CX
	CMPQ      CX, $64
	JLT       eight
	MOVQ      R8, (DI)
	ADDQ      $8, DI
	JMP       word

last:
	MOVQ R8, (DI)
	VZEROUPPER
	RET
