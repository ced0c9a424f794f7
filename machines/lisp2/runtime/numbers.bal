* Conversions between numbers and GENERAL values, and arithmetic on
* GENERAL values. An INTEGER of up to 30 bits needs no object.
*
BOXINT   AL    2,BIAS
         C     2,SMALL
         BNLR  14
BOXBIG   SL    2,BIAS
         LR    4,2
         L     5,=AL1(TINTEGER,0,0,0)
         B     BOX
BOXBITS  LR    4,2
         L     5,=AL1(TBITS,0,0,0)
         B     BOX
BOXREAL  STE   0,WORK
         L     4,WORK
         L     5,=AL1(TREAL,0,0,0)
         B     BOX
*
TOINT    C     2,SMALL
         BL    TOINT1
         SL    2,BIAS
         BR    14
TOINT1   BAL   8,NUMBER
         B     0(,14)
ENTIER   LR    8,14
*
* Rounds floating 0 down into 2, and returns by 8.
*
FLOOR    SDR   2,2
         LER   2,0
         CE    2,=X'48800000'
         BNL   FLOOR1
         CE    2,=X'C8800000'
         BL    FLOOR1
         LPDR  4,2
         AW    4,WHOLE
         STD   4,WORK
         L     2,WORK+4
         LTER  2,2
         BNMR  8
         X     2,=F'-1'
         AD    4,=D'0'
         ADR   4,2
         BNZR  8
         AL    2,=F'1'
         BR    8
FLOOR1   SVC   ERANGE
*
TOBITS   LR    1,2
         SRL   1,24
         CH    1,=Y(TBITS)
         BNE   TOBITS1
         L     2,4(,2)
         BR    14
TOBITS1  BAL   8,NUMBER
         B     TOBITS2
         BAL   8,FLOOR
TOBITS2  LTR   2,2
         BNMR  14
         SVC   EMINUS
*
TOREAL   BAL   8,NUMBER
         B     FLOAT
         BR    14
FLOAT    LR    8,14
*
* Puts 2 exactly into long floating 0, and returns by 8.
*
WIDEN    X     2,NODE
         ST    2,SHIFTED+4
         LD    0,SHIFTED
         SD    0,SHIFT
         BR    8
*
* Takes the number from the value in 2. It returns to 0(8) with an
* integer in 2, or to 4(8) with a REAL in long floating 0.
*
NUMBER   C     2,SMALL
         BL    NUMBER1
         SL    2,BIAS
         BR    8
NUMBER1  LTR   1,2
         BZR   8
         SRL   1,24
         CH    1,=Y(TREAL)
         BNE   NUMBER2
         SDR   0,0
         LE    0,4(,2)
         B     4(,8)
NUMBER2  BH    NUMBER3
         CH    1,=Y(TINTEGER)
         BL    NUMBER3
         L     2,4(,2)
         BER   8
         LTR   2,2
         BNMR  8
         SVC   ESIGN
NUMBER3  SVC   ENUMBER
*
* The same for the values in 2 and 3. It returns to 0(7) with two
* integers, or to 4(7) with REALs in floating 0 and 2.
*
NUMBERS  LR    6,3
         BAL   8,NUMBER
         B     NUMBERS1
         LDR   4,0
         LR    2,6
         BAL   8,NUMBER
         BAL   8,WIDEN
         LDR   2,0
         LDR   0,4
         B     4(,7)
NUMBERS1 LR    5,2
         LR    2,6
         BAL   8,NUMBER
         B     NUMBERS2
         LDR   2,0
         LR    2,5
         BAL   8,WIDEN
         B     4(,7)
NUMBERS2 LR    3,2
         LR    2,5
         BR    7
*
ADD      C     2,SMALL
         BL    ADD1
         C     3,SMALL
         BL    ADD1
         SL    3,BIAS
         ALR   2,3
ADDED    C     2,SMALL
         BNLR  14
         B     BOXBIG
ADD1     BAL   7,NUMBERS
         B     ADD2
         AER   0,2
         B     BOXREAL
ADD2     AR    2,3
         B     BOXINT
*
SUBTRACT C     2,SMALL
         BL    SUBTR1
         C     3,SMALL
         BL    SUBTR1
         SLR   2,3
         AL    2,BIAS
         B     ADDED
SUBTR1   BAL   7,NUMBERS
         B     SUBTR2
         SER   0,2
         B     BOXREAL
SUBTR2   SR    2,3
         B     BOXINT
*
MULTIPLY BAL   7,NUMBERS
         B     MULT1
         MER   0,2
         B     BOXREAL
MULT1    MR    2,2
         SLDA  2,32
         B     BOXINT
*
* Sets the condition code.
*
COMPARE  C     2,SMALL
         BL    COMPARE2
         C     3,SMALL
         BL    COMPARE2
COMPARE1 CR    2,3
         BR    14
COMPARE2 BAL   7,NUMBERS
         B     COMPARE1
         CER   0,2
         BR    14
*
WORK     DC    D'0'
WHOLE    DC    X'4E00000000000000'     adding it drops a fraction
SHIFT    DC    X'4E00000080000000'
SHIFTED  DC    X'4E00000000000000'
