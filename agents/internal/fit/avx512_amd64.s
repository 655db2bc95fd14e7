//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define ROUND   VRNDSCALEPD
#define T0      Z8
#define T1      Z9
#define COUNT   Z10
#define INVERSE Z11
#define CENTRE  Z12
#define HIGH    Z13
#define READING Z14

#include "kernel_amd64.h"

// LEAST16 sets every lane of Z0 to the minimum of Z0 and Z1.
#define LEAST16 \
	VMINPD     Z1, Z0, Z0; \
	VSHUFF64X2 $0x4e, Z0, Z0, Z1; \
	VMINPD     Z1, Z0, Z0; \
	VSHUFF64X2 $0xb1, Z0, Z0, Z1; \
	VMINPD     Z1, Z0, Z0; \
	VPERMILPD  $0x55, Z0, Z1; \
	VMINPD     Z1, Z0, Z0

// MARK is markPortable for the DX values at SI, with the limit in Z0 and the mask at R8.
#define MARK \
sixteen: \
	VCMPPD   $13, (SI), Z0, K1; /* limit >= value */ \
	VCMPPD   $13, 64(SI), Z0, K2; \
	KUNPCKBW K1, K2, K1; \
	KMOVW    K1, (R8); \
	ADDQ     $2, R8; \
	ADDQ     $128, SI; \
	SUBQ     $16, DX; \
	JNZ      sixteen

// func passAVX512(p *pass, scale, margin float64)
TEXT ·passAVX512(SB), NOSPLIT, $0-24
	MOVQ p+0(FP), DI
	PASS
	MOVQ         INFINITY, AX
	VPBROADCASTQ AX, Z0
	VMOVAPD      Z0, Z1
	XORQ         AX, AX
	CMPB         (pass_limits+limits_bounded)(DI), $0
	JNE          bounded

free:
	UPDATE(0, Z2, Z3)
	KEEP(0, Z2, Z3, Z0)
	UPDATE(8, Z2, Z3)
	KEEP(8, Z2, Z3, Z1)
	ADDQ $16, AX
	CMPQ AX, CX
	JLT  free
	JMP  reduce

bounded:
	UPDATE(0, Z2, Z3)
	CLAMP(0)
	KEEP(0, Z2, Z3, Z0)
	UPDATE(8, Z2, Z3)
	CLAMP(8)
	KEEP(8, Z2, Z3, Z1)
	ADDQ $16, AX
	CMPQ AX, CX
	JLT  bounded

reduce:
	LEAST16
	VMOVSD X0, pass_least(DI)

	VMULPD.BCST scale+8(FP), Z0, Z0 // tieLimit
	VADDPD.BCST margin+16(FP), Z0, Z0

	MOVQ R10, SI
	MOVQ CX, DX
	MOVQ pass_ties(DI), R8
	MARK
	VZEROUPPER
	RET

// func surveyAVX512(s *survey) float64
TEXT ·surveyAVX512(SB), NOSPLIT, $0-16
	MOVQ  s+0(FP), DI
	SURVEY
	MOVQ  INFINITY, AX
	VMOVQ AX, X7

block:
	MOVLQSX      (R8), CX
	IMUL3Q       $const_lanes, CX, AX
	VBROADCASTSD survey_scatter(DI), Z0
	VMOVAPD      Z0, Z1
	VPXORQ       Z4, Z4, Z4
	VPXORQ       Z5, Z5, Z5
	MOVQ         survey_terms(DI), BX

term:
	MOVQ         term_row(BX), DX
	ADDQ         AX, DX
	LEAQ         (SI)(DX*4), DX
	VBROADCASTSD term_mean(BX), READING
	VBROADCASTSD term_count(BX), Z6
	TERM(0, Z6, Z4, Z0)
	TERM(8, Z6, Z5, Z1)
	ADDQ         $term__size, BX
	CMPQ         BX, R10
	JNE          term

	SCORE(0, Z4, Z0)
	SCORE(8, Z5, Z1)
	LEAST16
	VMOVSD X0, (R12)(CX*8)
	VMINSD X0, X7, X7
	ADDQ   $4, R8
	CMPQ   R8, R9
	JNE    block
	VMOVSD X7, ret+8(FP)
	VZEROUPPER
	RET

// func markAVX512(values []float64, limit float64, mask []uint64)
TEXT ·markAVX512(SB), NOSPLIT, $0-56
	MOVQ         values_base+0(FP), SI
	MOVQ         values_len+8(FP), DX
	VBROADCASTSD limit+24(FP), Z0
	MOVQ         mask_base+32(FP), R8
	MARK
	VZEROUPPER
	RET
