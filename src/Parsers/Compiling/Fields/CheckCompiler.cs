using Ingest.Parsers.Checksums;
using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Expressions;
using Ingest.Parsers.Compiling.Flow;
using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Compiling.Runtimes;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Compiling.Fields;

/// <summary>Checks what was read: <c>contents</c>, <c>valid</c>, <c>-usual</c> and checksums.</summary>
internal sealed class CheckCompiler(
    ILWriter il,
    Branches branches,
    Choices choices,
    Coercions coercions,
    ExpressionCompiler expressions,
    ReadMode mode
)
{
    /// <summary>Contents up to this length are compared as one number.</summary>
    private const int MaxWordContentsBytes = 7;

    /// <summary>Gives any one byte an address.</summary>
    private static readonly byte[] EveryByte = [.. Enumerable.Range(0, 256).Select(value => (byte)value)];

    public void CheckItem(Field field, Operand? item, CompileContext context)
    {
        if (!mode.Checks(field))
        {
            return;
        }

        if (field.Contents is { Length: > 0 } expected && item is BytesOperand found && !context.IsVerified)
        {
            il.JumpIf(Differs(found, expected), context.OnFailure);
        }

        var validations = mode.ChecksUsual ? field.Validations.Concat(field.Usual) : field.Validations;
        foreach (var validation in validations)
        {
            var withItem = context with { Item = item };
            if (validation.UsesState)
            {
                RequireUnlessUnknown(validation, withItem);
            }
            else
            {
                Require(validation, withItem);
            }
        }

        if (field.Checksum is { } rule && !rule.AwaitsItsData(field) && !context.IsVerified)
        {
            VerifyChecksum(field, NodeCoveredBy(field, context), item, context);
        }
    }

    /// <summary>Verifies the checksums that stand before their data, where that data ends with this field.</summary>
    public void VerifyChecksumsEndingWith(Field field, RecordNode node, CompileContext context)
    {
        if (!mode.Checks(field) || context.IsVerified)
        {
            return;
        }

        foreach (var checksum in field.AwaitingChecksums)
        {
            var value = node.Values[checksum];
            choices.MatchPresent(value, context, stored => VerifyChecksum(checksum, node, stored, context));
        }
    }

    private static RecordNode NodeCoveredBy(Field checksum, CompileContext context)
    {
        var isPlainField = checksum is { Kind: FieldKind.Sequence, Repeat: Repeat.None };
        if (context.Self is RecordNode node && isPlainField)
        {
            return node;
        }

        throw context.Refuse("is a checksum outside the sequence of the fields that it covers");
    }

    /// <summary>The address at which the fields before a slot end.</summary>
    private static Code EndBefore(int slot, RecordNode node)
    {
        var previous = node.Ends.Keys.Where(field => field.Slot < slot).MaxBy(field => field.Slot);
        return previous is null ? node.Start : node.Ends[previous];
    }

    private void Require(Validation rule, CompileContext context) =>
        il.JumpIf(!expressions.EvaluateCondition(rule.Test, context), context.OnFailure);

    private void RequireUnlessUnknown(Validation rule, CompileContext context)
    {
        var after = il.NewTarget();
        branches.Isolate(() => Require(rule, context with { OnAbsence = after }));
        il.Mark(after);
    }

    private Code Differs(BytesOperand found, byte[] expected)
    {
        if (expected.Length > MaxWordContentsBytes)
        {
            return Code.Call(ByteRuntime.Compare, found.Address, found.Length, il.Pin(expected), expected.Length);
        }

        var word = found.Address.Load(expected.Length, isBigEndian: true);
        return !word.Is((long)StoredChecksum.FromBytes(expected));
    }

    private void VerifyChecksum(Field field, RecordNode node, Operand? value, CompileContext context)
    {
        var rule = field.Checksum!;
        var stored = il.Declare();
        choices.Match(value, context, leaf => il.Set(stored, StoredNumber(leaf, context)));

        var start = il.Hold(rule.From is null ? node.Start : EndBefore(rule.From.Slot, node));
        var end = EndBefore(rule.To is null ? field.Slot : rule.To.Slot + 1, node);
        var covered = new BytesOperand(start, il.Hold(end - start));
        var expected = stored & (long)(ulong.MaxValue >> (64 - rule.Algorithm.Bits));
        var computed = rule.IsPlain
            ? Compute(rule.Algorithm, covered, context)
            : ComputeAltered(field, node, covered, expected, context);
        var matches = computed.Is(expected);
        if (rule.Algorithm.OtherZero is { } otherZero)
        {
            matches |= computed.Is(0) & expected.Is((long)otherZero);
        }

        il.JumpIf(!matches, context.OnFailure);
    }

    private Code ComputeAltered(Field field, RecordNode node, BytesOperand covered, Code stored, CompileContext context)
    {
        var rule = field.Checksum!;
        var bytes = covered with { Length = Code.Call(NumberRuntime.Select, covered.Length > 0, covered.Length, 0) };
        var zeroedStart = rule.IsZeroed ? EndBefore(field.Slot, node) - covered.Address : 0;
        var zeroedEnd = rule.IsZeroed ? node.Ends[field] - covered.Address : 0;
        Code[] summed = [il.Object(rule.Algorithm), bytes.AsSpan(), zeroedStart, zeroedEnd];
        var fittingByte = Code.Call(ChecksumRuntime.FittingByte, [.. summed, stored]);
        var suffix = rule.Suffix switch
        {
            null => new BytesOperand(Address: 0, Length: 0),
            { Value.Type.Kind: TypeKind.Bytes } => expressions.EvaluateBytes(rule.Suffix.Value, context.In(node)),
            _ => ChooseByte(rule.Suffix, fittingByte, context.In(node)),
        };
        return il.Hold(Code.Call(ChecksumRuntime.Compute, [.. summed, suffix.AsSpan()]));
    }

    private BytesOperand ChooseByte(ChecksumSuffix suffix, Code fittingByte, CompileContext context)
    {
        var number = il.Declare(expressions.EvaluateInteger(suffix.Value, context).Low);
        if (suffix.Cases is { } cases)
        {
            il.Set(number, Code.Call(ChecksumRuntime.ListedByte, il.Object(cases), number));
            if (cases.AllowsAny && !mode.ChecksUsual)
            {
                branches.When(number.Is(ChecksumRuntime.NoByte), () => il.Set(number, fittingByte));
            }

            il.JumpIf(number.Is(ChecksumRuntime.NoByte), context.OnFailure);
        }

        return new BytesOperand(il.Hold(il.Pin(EveryByte) + (number & byte.MaxValue)), Length: 1);
    }

    private Code Compute(Checksum algorithm, BytesOperand bytes, CompileContext context)
    {
        Operand SumShort() =>
            IntegerOperand.Unsigned(il.Hold(il.CallOverride(algorithm, nameof(Checksum.Compute), bytes.AsSpan())));

        // A negative length comes here too, and counts as none.
        Operand SumLong()
        {
            var end = bytes.Address + Code.Call(NumberRuntime.Select, bytes.Length > 0, bytes.Length, 0);
            var sum = Code.Call(CursorRuntime.LongChecksum, il.Cursor, il.Object(algorithm), bytes.Address, end);
            return IntegerOperand.Unsigned(il.Hold(sum));
        }

        var isShort = bytes.Length.IsBelowUnsigned(RecordCursor.IndexedChecksumBytes);
        return coercions.ToInteger(branches.If(isShort, SumShort, SumLong), context).Low;
    }

    private Code StoredNumber(Operand? value, CompileContext context)
    {
        switch (value)
        {
            case IntegerOperand { Kind: TypeKind.Integer } integer:
                return integer.Low;
            case BytesOperand { Encoding: null } bytes:
                return Code.Call(ByteRuntime.StoredNumber, bytes.Address, bytes.Length);
            case BytesOperand text:
                var digits = coercions.ToUtf8(text, context);
                var parsed = il.Declare();
                var isHex = Code.Call(ByteRuntime.TryStoredHex, digits.Address, digits.Length, parsed.Address);
                il.JumpIf(!isHex, context.OnFailure);
                return parsed;
            default:
                il.Jump(context.OnFailure);
                return 0;
        }
    }
}
