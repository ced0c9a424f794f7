* Keeps the lines of its input on a stack, and gives them back reversed.
         MACRO
&NAME    SHOW  &TEXT,&TIMES=1
         LCLA  &I
&NAME    DS    0H
.AGAIN   WTO   &TEXT
&I       SETA  &I+1
         AIF   (&I LT &TIMES).AGAIN
         MEND
NODE     DSECT
LINK     DS    A
TEXT     DS    CL20
SIZE     EQU   *-NODE
REVERSE  CSECT
         SAVE  (14,12)
         LR    R12,R15
         USING REVERSE,R12
         USING NODE,R2
         SHOW  '--',TIMES=2
         OPEN  (IN,INPUT,OUT,OUTPUT)
         SR    R3,R3
         DO    INF
         GETMAIN RU,LV=SIZE
         LR    R2,R1
         GET   IN,TEXT
         ST    R3,LINK
         LR    R3,R2
         ENDDO
ENDED    DO    WHILE=(LTR,R3,NZ,R3)
         LR    R2,R3
         L     R3,LINK
         IF    CLI,TEXT,NE,C' '
         PUT   OUT,TEXT
         ENDIF
         FREEMAIN RU,LV=SIZE,A=(R2)
         ENDDO
         CLOSE (IN,,OUT)
         RETURN (14,12),RC=0
IN       DCB   DDNAME=REVIN,MACRF=GM,LRECL=20,EODAD=ENDED
OUT      DCB   DDNAME=REVOUT,MACRF=PM,LRECL=20
         YREGS
         END   REVERSE
