/* The first 8 KiB of RAM are the stack. As it lies below the data, an overflow faults and cannot
   corrupt a result. */
MEMORY
{
  FLASH : ORIGIN = 0x00000000, LENGTH = 256K
  RAM : ORIGIN = 0x20002000, LENGTH = 56K
}

_stack_start = 0x20002000;
_stack_end = 0x20000000;
