SQUARES  CSECT
         LR    12,15
         USING SQUARES,12
         LR    11,14
         LA    2,1
LOOP     BAL   14,SQUARE
         A     3,TOTAL
         ST    3,TOTAL
* A line with no code.
         XDECO 3,TEXT
         XPRNT TEXT+9,3
         LA    2,1(,2)
         C     2,LIMIT
         BNH   LOOP
         SR    15,15
         BR    11
SQUARE   LR    5,2
         MR    4,2
         LR    3,5
         BR    14
TOTAL    DC    F'0'
LIMIT    DC    F'4'
TEXT     DC    CL12' '
         END   SQUARES
