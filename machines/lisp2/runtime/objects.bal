* Making objects in the heap, and telling what they are.
*
CONS     C     9,LIMIT
         BNL   CONS2
CONS1    STM   2,3,0(9)
         LR    2,9
         LA    9,8(,9)
         O     2,NODE
         BR    14
CONS2    LA    0,8
         BAL   15,COLLECT
         B     CONS1
*
* Gives in 1 the address of as many bytes as 0 says, and returns by
* 8. Registers 2 and 3 must hold GENERAL values; 4 to 7 are kept.
*
ALLOCATE LR    1,9
         AR    1,0
         C     1,LIMIT
         BNH   ALLOC1
         BAL   15,COLLECT
ALLOC1   LR    1,9
         AR    9,0
         BR    8
*
* Puts the word in 4 in an object of its own, with the tag in 5.
*
BOX      LM    2,3,NIL
         LA    0,8
         BAL   8,ALLOCATE
         L     3,=AL1(TRAW,0,0,8)
         STM   3,4,0(1)
         LR    2,1
         OR    2,5
         BR    14
*
* A new field that holds the word in 2, or the pointer in 2.
*
RAWFIELD LR    4,2
         L     5,=AL1(TFIELD,0,0,0)
         B     BOX
FIELD    SR    3,3
         LA    0,8
         BAL   8,ALLOCATE
         MVC   0(4,1),=AL1(THEADER,0,0,8)
         ST    2,4(,1)
         LR    2,1
         O     2,=AL1(TFIELD,0,0,0)
         BR    14
*
* An object of zeros, whose tag and size are in 2. The heap has spare
* bytes at its end, so this may clear more than it needs.
*
OBJECT   LR    4,2
         LM    2,3,NIL
         LA    0,0(,4)
         BAL   8,ALLOCATE
         LR    5,1
OBJECT1  XC    0(256,5),0(5)
         LA    5,256(,5)
         CR    5,9
         BL    OBJECT1
         ST    4,0(,1)
         MVI   0(1),THEADER
         N     4,=X'FF000000'
         LR    2,1
         OR    2,4
         BR    14
*
* A copy of the object in 2.
*
CLONE    SR    3,3
         L     4,0(,2)
         LA    0,0(,4)
         BAL   8,ALLOCATE
         LR    4,1
         LR    5,2
CLONE1   MVC   0(256,4),0(5)
         LA    4,256(,4)
         LA    5,256(,5)
         CR    4,9
         BL    CLONE1
         N     2,=X'FF000000'
         OR    2,1
         BR    14
*
* The byte of the object in 2 at the offset in 3.
*
BYTE     IC    2,0(3,2)
         N     2,=F'255'
         BR    14
*
* What the cell at the offset in 2 holds.
*
CELL     L     2,0(2,10)
         BR    14
*
* The tag of the value in 2, except that every INTEGER gives the same
* and a node gives 10.
*
KIND     SRL   2,24
         IC    2,KINDS(2)
         BR    14
KINDS    DC    AL1(0,1,2,3,4,5,6,7,8,9),54X'00',64AL1(TINTEGER),AL1(10)
         DS    0H
*
* These set condition code 0 if the values in 2 and 3 are the same,
* as EQ and as = see it. SAMEATOM takes nodes by identity.
*
SAMEWORD SR    6,6
         B     SAME
SAMEATOM LA    6,1
SAME     CR    2,3
         BER   14
         LR    4,2
         LR    5,3
         SRL   4,24
         SRL   5,24
         IC    4,KINDS(4)
         IC    5,KINDS(5)
         CR    4,5
         BE    SAMEKIND
         LTR   6,6
         BZ    DIFFER
         LR    1,2
         BAL   8,PLAINNUM
         LR    1,3
         LR    4,5
         BAL   8,PLAINNUM
SAMENUM  BAL   7,NUMBERS
         B     COMPARE1
         CDR   0,2
         BR    14
SAMEKIND CH    4,=Y(TREAL)
         BE    SAMENUM
         BH    DIFFER
         CH    4,=Y(TSTRING)
         BL    DIFFER
         BH    SAMEBOX
         LTR   6,6
         BZ    DIFFER
SAMEBOX  C     2,SMALL
         BNL   DIFFER
         C     3,SMALL
         BNL   DIFFER
         L     4,0(,2)            two boxes or strings, word by word
         LA    4,0(,4)
         SR    5,5
SAMEBOX1 L     0,0(5,2)
         C     0,0(5,3)
         BNER  14
         LA    5,4(,5)
         CR    5,4
         BL    SAMEBOX1
         BR    14
*
* Returns by 8 if the value in 1, of the kind in 4, can equal a number
* of another kind.
*
PLAINNUM CH    4,=Y(TINTEGER)
         BER   8
         CH    4,=Y(TREAL)
         BER   8
         CH    4,=Y(TBITS)
         BNER  14
         TM    4(1),X'80'
         BZR   8
DIFFER   LTR   14,14
         BR    14
