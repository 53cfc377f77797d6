using Ingest.Parsers.Analysis;
using Ingest.Parsers.Checksums;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Interpreting;

/// <summary>Holds a field that has been read to its <c>contents</c>, its <c>valid</c> rules and its checksum.</summary>
internal sealed class FieldChecker(InterpreterState state, Evaluator expressions)
{
    /// <param name="scope">Its item is the value to check.</param>
    public void Check(Field field, long start, NameScope scope)
    {
        if (field.Contents is { } expected && scope.Item is BytesValue found)
        {
            CheckContents(expected, found);
        }

        Validate(field, field.Validations, scope);
        if (state.Mode.ChecksUsual)
        {
            Validate(field, field.Usual, scope);
        }

        if (field.Checksum is { } rule && !rule.AwaitsItsData(field))
        {
            VerifyChecksum(field, scope.Node, scope.Item, start);
        }
    }

    /// <summary>Verifies the checksums that come before the bytes they cover, once all those are read.</summary>
    public void VerifyChecksumsEndingWith(Node node, Field last)
    {
        foreach (var holder in last.AwaitingChecksums)
        {
            if (node.Slots[holder.Slot] is { Value: { } stored, Range: { } range })
            {
                state.Here.MoveTo(new Place(node, holder), node.Stream, range.Start);
                VerifyChecksum(holder, node, stored, range.Start);
            }
        }
    }

    /// <summary>Where the field in a slot starts. An absent field has no range, so the ones before it say.</summary>
    private static long EndBefore(Node node, int slot)
    {
        for (var earlier = slot - 1; earlier >= 0; earlier--)
        {
            if (node.Slots[earlier]?.Range is { } range && range.Source == node.Stream.Source)
            {
                return range.End;
            }
        }

        return node.Start;
    }

    /// <summary>What was appended can be worked out from a sum, so a reject must show neither.</summary>
    private static bool IsSecret(ChecksumSuffix? suffix) =>
        suffix is not null && LayoutWalk.Mentions([suffix.Value]).Any(field => field.RevealsSecret());

    private static string ExplainUnlisted(ChecksumSuffix suffix, Int128 key) =>
        $"{suffix.Cases!.Subject} is {(IsSecret(suffix) ? "a secret" : key)}, which 'append' does not list";

    private void CheckContents(byte[] expected, BytesValue found)
    {
        if (!found.Bytes.Span.SequenceEqual(expected))
        {
            throw state.Here.Invalid($"expected {Wording.Bytes(expected)}, found {Wording.Of(found)}");
        }
    }

    private void Validate(Field field, IReadOnlyList<Validation> rules, NameScope scope)
    {
        for (var index = 0; index < rules.Count; index++)
        {
            var rule = rules[index];
            if (!Holds(rule, scope))
            {
                var found = rule.IsInHex ? Wording.InHex(scope.Item, field.Reading) : Wording.Of(scope.Item);
                throw state.Here.Invalid(rule.Reason ?? $"expected {rule.Expected}, found {found}");
            }
        }
    }

    private bool Holds(Validation rule, NameScope scope)
    {
        try
        {
            return expressions.Test(rule.Test, scope);
        }
        catch (DataException failure) when (failure.IsAbsence && rule.UsesState)
        {
            return true;
        }
    }

    private void VerifyChecksum(Field field, Node node, Value? value, long fieldStart)
    {
        var rule = field.Checksum!;
        var algorithm = rule.Algorithm;
        var stored = ToNumber(value, algorithm) & (ulong.MaxValue >> (64 - algorithm.Bits));
        var from = rule.From is null ? node.Start : EndBefore(node, rule.From.Slot);
        var to = rule.To is null ? fieldStart : EndBefore(node, rule.To.Slot + 1);
        var covered = new ByteRange(node.Stream.Source, from, Math.Max(from, to));
        var computed = rule.IsPlain ? Compute(algorithm, covered) : ComputeAltered(field, node, covered, stored);
        var isOtherZero = computed == 0 && stored == algorithm.OtherZero;
        if (stored != computed && !isOtherZero)
        {
            var digitCount = (algorithm.Bits + 3) / 4;
            var storedHex = Wording.Hex(stored, digitCount);
            var computedHex = IsSecret(rule.Suffix) ? "from a secret" : Wording.Hex(computed, digitCount);
            var cause = $"{algorithm.Name} checksum mismatch: stored {storedHex}, computed {computedHex}";
            throw state.Here.Fail(RejectKind.Checksum, cause);
        }
    }

    private ulong Compute(Checksum algorithm, ByteRange covered) =>
        state.Mode.ChecksumShortcut?.Invoke(algorithm, covered) ?? algorithm.Compute(state.Bytes.Fetch(covered).Span);

    private ulong ComputeAltered(Field field, Node node, ByteRange covered, ulong stored)
    {
        var rule = field.Checksum!;
        var bytes = state.Bytes.Fetch(covered).Span;
        var zeroed = rule.IsZeroed ? IndexBefore(field.Slot)..IndexBefore(field.Slot + 1) : default;
        var scope = new NameScope(node);
        if (rule.Suffix is not { Value.Type.Kind: TypeKind.Integer } suffix)
        {
            var appended = rule.Suffix is null
                ? default
                : expressions.Expect<BytesValue>(rule.Suffix.Value, scope).Bytes;
            return rule.Algorithm.ComputeAltered(bytes, zeroed, appended.Span);
        }

        var number = expressions.Integer(suffix.Value, scope);
        var last = suffix.Cases is null ? (byte)number : suffix.Cases.Find((long)number);
        if (last is null && rule.HasOddCase && !state.Mode.ChecksUsual)
        {
            var cause = $"{rule.Algorithm.Name} checksum mismatch: {ExplainUnlisted(suffix, number)}, and no byte fits";
            last = rule.Algorithm.FindSuffix(bytes, zeroed, stored)
                ?? throw state.Here.Fail(RejectKind.Checksum, cause);
        }

        return last is { } found
            ? rule.Algorithm.ComputeAltered(bytes, zeroed, [found])
            : throw state.Here.Invalid(ExplainUnlisted(suffix, number));

        int IndexBefore(int slot) => (int)(EndBefore(node, slot) - covered.Start);
    }

    private ulong ToNumber(Value? stored, Checksum algorithm)
    {
        switch (stored)
        {
            case IntegerValue integer:
                return (ulong)integer.Number;
            case BytesValue bytes:
                return StoredChecksum.FromBytes(bytes.Bytes.Span);
            case TextValue text when StoredChecksum.TryFromHex(state.Transcoder.Utf8(text).Span, out var parsed):
                return parsed;
            default:
                var cause = $"expected a {algorithm.Name} checksum, found {Wording.Of(stored)}";
                throw state.Here.Fail(RejectKind.Checksum, cause);
        }
    }
}
