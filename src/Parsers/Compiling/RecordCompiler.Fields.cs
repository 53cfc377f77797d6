using System.Reflection.Emit;
using Ingest.Parsers.Analysis;
using Ingest.Parsers.Checksums;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Compiling;

// Fields, switches, user types, instances and checks.
internal sealed partial class RecordCompiler
{
    /// <summary>The types and instances being inlined; meeting one again would never end.</summary>
    private readonly List<object> _inlining = [];

    /// <summary>The bytes being compiled have had their <c>contents</c> and checksums checked already.</summary>
    private bool _isVerified;

    private Operand? ReadField(Field field, Frame frame, Cursor stream)
    {
        _field = field;
        Operand? Read() =>
            field.Repeat == Repeat.None ? ReadItem(field, stream, new Scope(frame)) : ReadItems(field, frame, stream);
        return field.If is null || field.IsInstance
            ? Read()
            : Branch(Test(field.If, new Scope(frame)), Read, () => null, stream);
    }

    private Operand? ReadItem(Field field, Cursor stream, Scope scope)
    {
        CheckSize();
        _field = field;
        if (_mode.Opaque?.Contains(field) == true && field.Reading.SharedWindow() is { } opaque)
        {
            Cut(opaque, stream, scope);
            return null;
        }

        var wasVerified = _isVerified;
        _isVerified &= _replay is not null || _mode.Passed?.Opaque?.Contains(field) != true;
        var value = Read(field.Reading!, stream, scope);
        (_field, _isVerified) = (field, wasVerified);
        if (!_mode.SkipsChecks)
        {
            Check(field, value, scope with { Item = value });
        }

        return value;
    }

    private Operand? Read(Reading reading, Cursor stream, Scope scope)
    {
        switch (reading)
        {
            case IntegerReading integer:
                var word = TakeWord(stream, integer.Bytes, integer.Endian, scope);
                var spare = integer.IsSigned ? 64 - (8 * integer.Bytes) : 0;
                return new Number(
                    word.Shift(OpCodes.Shl, spare).Shift(OpCodes.Shr, spare),
                    IntegerRanges.Of(reading),
                    integer.Enum is null ? TypeKind.Integer : TypeKind.Enum
                );
            case FloatReading real:
                var bits = TakeWord(stream, real.Bytes, real.Endian, scope);
                return new Real(
                    real.Bytes == 4 ? Code.Call(Runtime.Single, bits) : Code.Call(Runtime.Double, bits),
                    bits,
                    real.Bytes
                );
            case BitsReading field:
                return new Number(
                    TakeBits(stream, field),
                    IntegerRanges.Of(reading),
                    field.IsBoolean ? TypeKind.Boolean
                        : field.Enum is null ? TypeKind.Integer
                        : TypeKind.Enum
                );
            case BytesReading bytes:
                return ReadWindow(bytes.Window, stream, scope);
            case TextReading text:
                return ReadWindow(text.Window, stream, scope) with { Encoding = text.Encoding };
            case UserReading user:
                return ReadUser(
                    user,
                    user.Window is null ? stream : StreamOver(ReadWindow(user.Window, stream, scope)),
                    scope
                );
            default:
                return ReadSwitch((SwitchReading)reading, stream, scope);
        }
    }

    private Choice ReadSwitch(SwitchReading choice, Cursor stream, Scope scope)
    {
        // Cases that read the same way share their code.
        static object Identity(Reading reading) =>
            reading is UserReading { Arguments: [] } user
                ? (user.Type, user.Window, user.Parent, user.HasNoParent)
                : reading;
        var arms = choice.Alternatives().DistinctBy(Identity).ToList();
        var cases = choice
            .Cases.Select(option =>
                (option.Case, Arm: arms.FindIndex(arm => Identity(arm).Equals(Identity(option.Reading))))
            )
            .ToList();
        var hasDefault = choice.Cases is [.., { Case: null }];
        return Branch(
            arms.Count + (hasDefault ? 0 : 1),
            targets =>
                Dispatch(
                    choice.On,
                    [.. cases.Select(option => (option.Case, targets[option.Arm]))],
                    targets[^1],
                    scope
                ),
            index => index < arms.Count ? Read(arms[index], stream, scope) : null,
            stream
        );
    }

    /// <summary>Jumps to the first case that equals a value.</summary>
    private void Dispatch(Expr on, IReadOnlyList<(Expr? Case, Target Target)> cases, Target otherwise, Scope scope)
    {
        var value = Evaluate(on, scope);
        var listed = cases.Where(option => option.Case is not null).ToList();
        otherwise = cases is [.., (null, var fallback)] ? fallback : otherwise;
        if (
            listed.Count > 0
            && KeysOf(on.Type.Kind, value, [.. listed.Select(option => option.Case!)]) is var (key, keys)
        )
        {
            _il.Dispatch(
                key,
                [
                    .. keys.Zip(listed, (number, option) => (number, option.Target))
                        .DistinctBy(option => option.number)
                        .OrderBy(option => option.number),
                ],
                otherwise
            );
            return;
        }

        Maybe(() =>
            listed.ForEach(option =>
                _il.JumpIf(
                    Compare(BinaryOperator.Equal, value, on.Type, Evaluate(option.Case!, scope), option.Case!.Type),
                    option.Target
                )
            )
        );
        _il.Jump(otherwise);
    }

    /// <summary>A switch's value and its literal cases as plain numbers, if they can be.</summary>
    private (Code Key, List<long> Cases)? KeysOf(TypeKind kind, Operand? value, List<Expr> cases)
    {
        if (kind is TypeKind.Integer or TypeKind.Enum)
        {
            var numbers = cases.ConvertAll(StaticSizes.Constant);
            return
                numbers.TrueForAll(number => number >= long.MinValue && number <= long.MaxValue)
                && Leaves(value).All(leaf => leaf is Number { Range.FitsLong: true })
                ? (_il.Hold(ToNumber(value).Low), numbers.ConvertAll(number => (long)number!.Value))
                : null;
        }

        var keys = cases.ConvertAll(option =>
            option switch
            {
                TextLiteral text => Runtime.KeyOf(System.Text.Encoding.UTF8.GetBytes(text.Value)),
                BytesLiteral bytes => Runtime.KeyOf(bytes.Value),
                _ => -1,
            }
        );
        if (keys.Contains(-1) || kind is not (TypeKind.Text or TypeKind.Bytes))
        {
            return null;
        }

        var run = ToRun(value, kind);
        return (_il.Hold(Code.Call(Runtime.Key, run.Address, run.Length)), keys);
    }

    private Frame ReadUser(UserReading reading, Cursor stream, Scope scope)
    {
        var (type, holder) = (reading.Type, scope.Self as Frame);
        var depth = (holder?.Depth ?? _layout.Records.Containers.Count) + 1;
        if (_inlining.Contains(type) || depth + (type.Intrinsic == Intrinsic.None ? 0 : 1) > _limits.MaxDepth)
        {
            throw Refuse(
                _inlining.Contains(type)
                    ? $"has the type '{type.Name}', which contains itself"
                    : $"is nested past {_limits.Names.MaxDepth}"
            );
        }

        var parent =
            reading.HasNoParent ? null
            : reading.Parent is null ? scope.Self
            : Require(Evaluate(reading.Parent, scope), leaf => leaf is Frame or HeaderNode);
        var frame = new Frame(type, stream.Home, parent, stream.Spot.Address, depth)
        {
            IsLittleEndian = IsLittleEndian(scope.Self),
        };
        var isSameLayout = (holder?.Type ?? _layout.Records.Field.Owner).TopLevel == type.TopLevel;
        frame.Root =
            isSameLayout ? RootOf(scope.Self)
            : type.Enclosing is null ? frame
            : null;
        foreach (var (parameter, argument) in type.Parameters.Zip(reading.Arguments))
        {
            frame.Values[parameter] = Widen(Evaluate(argument, scope), parameter.Type);
        }

        if (type.Intrinsic != Intrinsic.None)
        {
            TakeVarInt(frame, stream);
            return frame;
        }

        _inlining.Add(type);
        DeclareMemos(frame);
        ChooseByteOrder(frame);
        foreach (var field in type.Sequence)
        {
            NeedFixedRun(stream, type.Sequence.SkipWhile(earlier => earlier != field));
            frame.Values[field] = ReadField(field, frame, stream);
            frame.Ends[field] = stream.Spot.Address;
            foreach (var checksum in _mode.SkipsChecks || _isVerified ? [] : field.AwaitingChecksums)
            {
                WhereIs<Operand>(frame.Values[checksum], stored => VerifyChecksum(checksum, frame, stored));
            }
        }

        _inlining.Remove(type);
        return frame;
    }

    private void ChooseByteOrder(Frame frame)
    {
        if (frame.Type.EndianSwitch is { } choice)
        {
            var fail = _fail;
            frame.IsLittleEndian = Branch(
                2,
                targets =>
                    Dispatch(
                        choice.On,
                        [
                            .. choice.Cases.Select(option =>
                                (option.Case, targets[option.Endian == Endian.Little ? 1 : 0])
                            ),
                        ],
                        fail,
                        new Scope(frame)
                    ),
                _ => null
            ).Tag;
        }
    }

    private void Check(Field field, Operand? value, Scope scope)
    {
        if (field.Contents is { Length: > 0 } expected && value is ByteOperand found && !_isVerified)
        {
            _il.JumpIf(
                expected.Length <= 7
                    ? !found
                        .Address.Load(expected.Length, isBigEndian: true)
                        .Is((long)Primitives.StoredChecksum.FromBytes(expected))
                    : Code.Call(Runtime.Compare, found.Address, found.Length, _il.Pin(expected), expected.Length),
                _fail
            );
        }

        foreach (var validation in _mode.ChecksUsual ? field.Validations.Concat(field.Usual) : field.Validations)
        {
            _il.JumpIf(!Test(validation.Test, scope), _fail);
        }

        // One that stands before its data is verified after that data.
        if (field.Checksum is { } rule && !(rule.To?.Slot > field.Slot) && !_isVerified)
        {
            var isPlain = field is { Kind: FieldKind.Sequence, Repeat: Repeat.None } && rule.To != field;
            VerifyChecksum(
                field,
                scope.Self is Frame frame && isPlain
                    ? frame
                    : throw Refuse("is a checksum outside the sequence of the fields that it covers"),
                value
            );
        }
    }

    private void VerifyChecksum(Field field, Frame frame, Operand? value)
    {
        Code EndBefore(int slot) =>
            frame.Ends.Where(entry => entry.Key.Slot < slot).OrderBy(entry => entry.Key.Slot).LastOrDefault().Value
            ?? frame.Start;
        var (rule, stored) = (field.Checksum!, _il.Declare());
        Match(value, leaf => _il.Set(stored, StoredChecksum(leaf)));
        var from = _il.Hold(rule.From is null ? frame.Start : EndBefore(rule.From.Slot));
        var length = _il.Hold(EndBefore(rule.To is null ? field.Slot : rule.To.Slot + 1) - from);
        var algorithm = _il.Object(rule.Algorithm);
        var computed = ToNumber(
            Branch(
                length.Compare(OpCodes.Clt_Un, RecordCursor.IndexedChecksumBytes),
                () =>
                    new Number(
                        _il.Hold(
                            Code.Call(
                                Override(rule.Algorithm, nameof(Checksum.Compute)),
                                algorithm,
                                Code.Call(Runtime.Span, from, length)
                            )
                        ),
                        Number.Unsigned
                    ),
                () =>
                    new Number(
                        _il.Hold(
                            Code.Call(
                                Runtime.LongChecksum,
                                _il.Run,
                                algorithm,
                                from,
                                from + Code.Call(Runtime.Select, length > 0, length, 0)
                            )
                        ),
                        Number.Unsigned
                    )
            )
        );
        _il.JumpIf(!computed.Low.Is(stored & (long)(ulong.MaxValue >> (64 - rule.Algorithm.Bits))), _fail);
    }

    private Code StoredChecksum(Operand? value)
    {
        switch (value)
        {
            case Number { Kind: TypeKind.Integer } number:
                return number.Low;
            case ByteOperand { Encoding: null } bytes:
                return Code.Call(Runtime.StoredNumber, bytes.Address, bytes.Length);
            case ByteOperand text:
                var (digits, parsed) = (Checked(text), _il.Declare());
                _il.JumpIf(!Code.Call(Runtime.TryStoredHex, digits.Address, digits.Length, parsed.Address), _fail);
                return parsed;
            default:
                _il.Jump(_fail);
                return 0;
        }
    }

    /// <summary>An object's own version of a virtual method, so that the call is direct and may be inlined.</summary>
    public static System.Reflection.MethodInfo Override(object target, string name) =>
        target.GetType().GetMethods().First(method => method.Name == name && method.IsVirtual);
}
