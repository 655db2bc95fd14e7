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

// LEAST16 reduces Z0 and Z1 to their minimum in X0.
#define LEAST16 \
	VMINPD        Z1, Z0, Z0; \
	VEXTRACTF64X4 $1, Z0, Y1; \
	VMINPD        Y1, Y0, Y0; \
	LEAST4

// MARK is markPortable for the DX values at SI, with the limit in Z0 and the mask at R8.
#define MARK \
word: \
	XORQ     R9, R9; \
	XORQ     CX, CX; \
sixteen: \
	VCMPPD   $13, (SI), Z0, K1; /* limit >= value */ \
	VCMPPD   $13, 64(SI), Z0, K2; \
	KUNPCKBW K1, K2, K1; \
	KMOVW    K1, AX; \
	SHLQ     CX, AX; \
	ORQ      AX, R9; \
	ADDQ     $128, SI; \
	SUBQ     $16, DX; \
	JZ       last; \
	ADDQ     $16, CX; \
	CMPQ     CX, $64; \
	JLT      sixteen; \
	MOVQ     R9, (R8); \
	ADDQ     $8, R8; \
	JMP      word; \
last: \
	MOVQ     R9, (R8)

// func passAVX512(p *pass, margin float64)
TEXT ·passAVX512(SB), NOSPLIT, $0-16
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

	// tieLimit
	VPSLLQ       $1, X0, X1
	VPSRLQ       $1, X1, X1
	MOVQ         ONE, AX
	VMOVQ        AX, X2
	VADDSD       X2, X1, X1
	VMULSD       margin+8(FP), X1, X1
	VADDSD       X1, X0, X0
	VBROADCASTSD X0, Z0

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
