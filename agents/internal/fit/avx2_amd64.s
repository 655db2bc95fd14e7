//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define ROUND   VROUNDPD
#define T0      Y8
#define T1      Y9
#define COUNT   Y10
#define INVERSE Y11
#define CENTRE  Y12
#define HIGH    Y13
#define READING Y14

#include "kernel_amd64.h"

// LEAST4 reduces Y0 to its minimum in X0, using X1.
#define LEAST4 \
	VEXTRACTF128 $1, Y0, X1; \
	VMINPD       X1, X0, X0; \
	VPERMILPD    $1, X0, X1; \
	VMINSD       X1, X0, X0

// func passAVX2(p *pass)
TEXT ·passAVX2(SB), NOSPLIT, $0-8
	MOVQ p+0(FP), DI
	PASS
	MOVQ         INFINITY, AX
	VMOVQ        AX, X0
	VBROADCASTSD X0, Y0
	VMOVAPD      Y0, Y1
	XORQ         AX, AX
	CMPB         (pass_limits+limits_bounded)(DI), $0
	JNE          bounded

free:
	UPDATE(0, Y2, Y3)
	KEEP(0, Y2, Y3, Y0)
	UPDATE(4, Y2, Y3)
	KEEP(4, Y2, Y3, Y1)
	ADDQ $8, AX
	CMPQ AX, CX
	JLT  free
	JMP  reduce

bounded:
	UPDATE(0, Y2, Y3)
	CLAMP(0)
	KEEP(0, Y2, Y3, Y0)
	UPDATE(4, Y2, Y3)
	CLAMP(4)
	KEEP(4, Y2, Y3, Y1)
	ADDQ $8, AX
	CMPQ AX, CX
	JLT  bounded

reduce:
	VMINPD Y1, Y0, Y0
	LEAST4
	VMOVSD X0, pass_least(DI)
	VZEROUPPER
	RET

// func surveyAVX2(s *survey) float64
TEXT ·surveyAVX2(SB), NOSPLIT, $0-16
	MOVQ s+0(FP), DI
	SURVEY
	MOVQ INFINITY, AX
	MOVQ AX, ret+8(FP)

block:
	MOVLQSX      (R8), CX
	IMUL3Q       $const_lanes, CX, AX
	VBROADCASTSD survey_scatter(DI), Y0
	VMOVAPD      Y0, Y1
	VMOVAPD      Y0, Y2
	VMOVAPD      Y0, Y3
	VXORPD       Y4, Y4, Y4
	VXORPD       Y5, Y5, Y5
	VXORPD       Y6, Y6, Y6
	VXORPD       Y7, Y7, Y7
	MOVQ         survey_terms(DI), BX

term:
	MOVQ         term_row(BX), DX
	ADDQ         AX, DX
	LEAQ         (SI)(DX*4), DX
	VBROADCASTSD term_mean(BX), READING
	VBROADCASTSD term_count(BX), Y15
	TERM(0, Y15, Y4, Y0)
	TERM(4, Y15, Y5, Y1)
	TERM(8, Y15, Y6, Y2)
	TERM(12, Y15, Y7, Y3)
	ADDQ         $term__size, BX
	CMPQ         BX, R10
	JNE          term

	SCORE(0, Y4, Y0)
	SCORE(4, Y5, Y1)
	SCORE(8, Y6, Y2)
	SCORE(12, Y7, Y3)
	VMINPD Y1, Y0, Y0
	VMINPD Y3, Y2, Y2
	VMINPD Y2, Y0, Y0
	LEAST4
	VMOVSD X0, (R12)(CX*8)
	VMINSD ret+8(FP), X0, X0
	VMOVSD X0, ret+8(FP)
	ADDQ   $4, R8
	CMPQ   R8, R9
	JNE    block
	VZEROUPPER
	RET

// func markAVX2(values []float64, limit float64, mask []uint64)
TEXT ·markAVX2(SB), NOSPLIT, $0-56
	MOVQ         values_base+0(FP), SI
	MOVQ         values_len+8(FP), DX
	VBROADCASTSD limit+24(FP), Y8
	MOVQ         mask_base+32(FP), DI

word:
	XORQ R8, R8
	XORQ CX, CX

eight:
	VCMPPD    $13, (SI), Y8, Y0 // limit >= value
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
