using System.Reflection.Emit;
using Ingest.Parsers.Analysis;
using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Expressions;
using Ingest.Parsers.Compiling.Flow;
using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Compiling.Runtimes;
using Ingest.Parsers.Compiling.Streams;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Compiling.Fields;

/// <summary>Reads integers, floats, bit fields and variable-length integers.</summary>
internal sealed class NumberCompiler(ILWriter il, Branches branches, StreamCompiler streams, HeaderCompiler header)
{
    public IntegerOperand ReadInteger(IntegerReading reading, CompiledStream stream, CompileContext context)
    {
        var word = TakeWord(stream, reading.Bytes, reading.Endian, context);
        var signBits = reading.IsSigned ? 64 - (8 * reading.Bytes) : 0;
        var extended = word.Shift(OpCodes.Shl, signBits).Shift(OpCodes.Shr, signBits);
        return new IntegerOperand(extended, IntegerRanges.Of(reading), KindOf(reading.Enum));
    }

    public FloatOperand ReadFloat(FloatReading reading, CompiledStream stream, CompileContext context)
    {
        var bits = TakeWord(stream, reading.Bytes, reading.Endian, context);
        var value = reading.Bytes == 4 ? Code.Call(NumberRuntime.Single, bits) : Code.Call(NumberRuntime.Double, bits);
        return new FloatOperand(value, bits, reading.Bytes);
    }

    public IntegerOperand ReadBits(BitsReading reading, CompiledStream stream, CompileContext context)
    {
        var value = stream.Position.BitState is { } bitState
            ? TakeBitsAtUnknownBit(reading, stream, bitState, context)
            : TakeBitsAtKnownBit(reading, stream, context);
        var kind = reading.IsBoolean ? TypeKind.Boolean : KindOf(reading.Enum);
        return new IntegerOperand(value, IntegerRanges.Of(reading), kind);
    }

    /// <summary>Fills the fields of a node whose type is one of the built-in variable-length integers.</summary>
    public void ReadVarInt(RecordNode node, CompiledStream stream, CompileContext context)
    {
        streams.Need(stream, bytes: 1, context);
        var address = stream.Position.Address;
        var value = il.Declare(address.Load(bytes: 1, isBigEndian: false));
        var length = il.Declare(initial: 1);
        branches.When(value >= 0x80, () =>
        {
            // A variable whose address is taken cannot live in a register, so the common short case has its own.
            var result = il.Declare();
            var isBigEndian = node.Type.Intrinsic == Intrinsic.VarIntBig ? 1 : 0;
            var bytesLeft = stream.Bound - address;
            il.Set(length, Code.Call(ByteRuntime.ReadVarInt, address, bytesLeft, isBigEndian, result.Address));
            il.JumpIf(length.Is(VarInt.Cut), streams.ShortOfMore(stream, context));
            il.JumpIf(length < 0, context.OnFailure);
            il.Set(value, result);
        });
        stream.Position = new ReadPosition(il.Hold(address + length));

        var lengths = new IntegerRange(1, VarInt.MaxBytes);
        node.Values[node.Type.Find(VarInt.ValueField)!] = IntegerOperand.Unsigned(value);
        node.Values[node.Type.Find(VarInt.LengthField)!] = new IntegerOperand(length, lengths);
    }

    private static TypeKind KindOf(EnumType? labels) => labels is null ? TypeKind.Integer : TypeKind.Enum;

    /// <param name="order">Null where the data chooses.</param>
    private Code TakeWord(CompiledStream stream, int bytes, Endian? order, CompileContext context)
    {
        var address = streams.Take(stream, bytes, context);
        if (order is not null || bytes == 1)
        {
            return address.Load(bytes, isBigEndian: order == Endian.Big);
        }

        var isLittleEndian = header.IsLittleEndian(context.Self) ?? throw context.Refuse("has no byte order");
        var little = address.Load(bytes, isBigEndian: false);
        var big = address.Load(bytes, isBigEndian: true);
        return il.Hold(Code.Call(NumberRuntime.Select, isLittleEndian, little, big));
    }

    private Code TakeBitsAtKnownBit(BitsReading reading, CompiledStream stream, CompileContext context)
    {
        var start = stream.Position;
        var unreadBits = start.BitOrder == reading.Order ? start.BitsLeft : 0;
        var skippedBits = (8 - unreadBits) % 8;
        var touchedBytes = (skippedBits + reading.Bits + 7) / 8;
        var sharedBytes = unreadBits > 0 ? 1 : 0;
        var firstByte = start.Base + (start.Delta - sharedBytes);
        var bitsLeft = (touchedBytes * 8) - skippedBits - reading.Bits;
        streams.Take(stream, touchedBytes - sharedBytes, context);
        stream.Position = stream.Position with { BitsLeft = bitsLeft, BitOrder = reading.Order };
        if (touchedBytes > sizeof(long))
        {
            return il.Hold(Code.Call(ByteRuntime.Bits, firstByte, skippedBits, reading.Bits, (long)reading.Order));
        }

        var isBigEndian = reading.Order == Endian.Big;
        var lowerBits = isBigEndian ? bitsLeft : skippedBits;
        var mask = (long)(ulong.MaxValue >> (64 - reading.Bits));
        return firstByte.Load(touchedBytes, isBigEndian).Shift(OpCodes.Shr_Un, lowerBits) & mask;
    }

    private Code TakeBitsAtUnknownBit(BitsReading reading, CompiledStream stream, Code bitState, CompileContext context)
    {
        Code bits = reading.Bits;
        var orderFlag = reading.Order == Endian.Little ? ReadPosition.LittleEndianFlag : 0;
        var isSameOrder = (bitState & ReadPosition.LittleEndianFlag).Is(orderFlag);
        var unreadBits = il.Hold(Code.Call(NumberRuntime.Select, isSameOrder, bitState & 7, 0));
        var newBytes = il.Hold((bits + 7 - unreadBits).Shift(OpCodes.Shr, 3));
        var address = streams.Take(stream, newBytes, context);
        stream.Position = stream.Position with { BitState = il.Hold(((unreadBits - bits) & 7) | orderFlag) };

        var firstByte = address - (unreadBits > 0);
        var skippedBits = (8 - unreadBits) & 7;
        return il.Hold(Code.Call(ByteRuntime.Bits, firstByte, skippedBits, bits, (long)reading.Order));
    }
}
